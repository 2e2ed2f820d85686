using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.Core.SavedRuns;

/// <summary>
/// A fact that a feature keeps with the saved run, such as its shard. It comes back in <see cref="SavedRun.Labels"/>.
/// </summary>
internal sealed record RunLabelled(string Name, string Value) : RunEvent;

/// <summary>
/// The assembly's fixtures and threads have been read. They are needed to find its classes' times in a journal.
/// </summary>
internal sealed record SuiteRead(ClassTimer Timer, double? UsualStartup) : RunEvent;
