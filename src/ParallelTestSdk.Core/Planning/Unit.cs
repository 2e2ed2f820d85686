namespace ParallelTestSdk.Core;

/// <summary>Tests that must stay together, with the seconds that they are expected to take.</summary>
internal sealed record Unit(string Name, IReadOnlyList<TestEntry> Tests, double Seconds);
