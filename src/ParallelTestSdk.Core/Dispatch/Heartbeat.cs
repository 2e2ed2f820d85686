using ParallelTestSdk.Core.Discovery;

namespace ParallelTestSdk.Core.Dispatch;

/// <param name="Seconds">How long it has run so far.</param>
internal sealed record RunningTest(int Worker, TestEntry Test, double Seconds);

/// <summary>Tells the reports that time has passed. It comes a few times a second while tests run.</summary>
/// <param name="Running">Lazy, so that the hosts' journals are read only if a report asks.</param>
internal sealed record Heartbeat(Lazy<List<RunningTest>> Running) : RunEvent;
