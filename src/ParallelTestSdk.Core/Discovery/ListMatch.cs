namespace ParallelTestSdk.Core.Discovery;

/// <summary>The tests that a list names, and what may be wrong with its lines.</summary>
/// <param name="Unmatched">Warnings of lines that name no test.</param>
/// <param name="Ambiguous">Warnings of short names that several classes have.</param>
internal sealed record ListMatch(IReadOnlySet<TestEntry> Tests, List<string> Unmatched, List<string> Ambiguous);
