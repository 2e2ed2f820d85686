using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Planning;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.Core.SavedRuns;

/// <summary>A fact that a feature keeps with the saved run, such as its shard. It comes back in <see cref="SavedRun.Labels"/>.</summary>
internal sealed record RunLabelled(string Name, string Value) : RunEvent;

/// <summary>The assembly's fixtures and threads are known, and with them how to find its classes' times in a journal.</summary>
internal sealed record SuiteRead(ClassTimer Timer, double? UsualStartup) : RunEvent;

internal sealed record SavedPlan(int Workers, string How, bool HasTimes, bool DryRun);

/// <summary>One host. Its tests are empty if it ran the user's request as it stood.</summary>
internal sealed record SavedBatch(int Id, int Worker, int Attempt, double From, IReadOnlyList<TestEntry> Tests)
{
    public bool Serial { get; init; }

    /// <summary>Null if the run broke off under it.</summary>
    public double? To { get; set; }

    /// <summary>Null when the host completed its request; else its exit code and last error output, in words.</summary>
    public string? Death { get; set; }

    public bool Complete { get; set; }

    public double CpuSeconds { get; set; }

    public long PeakBytes { get; set; }

    /// <summary>The classes that its journal showed, in the order in which they started.</summary>
    public List<SavedClass> Classes { get; } = [];
}

/// <summary>A class's time in one host, fixtures included.</summary>
internal sealed record SavedClass(
    string Name,
    int Batch,
    int Worker,
    double From,
    double To,
    double CpuSeconds,
    long PeakBytes
);

internal sealed record SavedHook(string Name, int Worker, double From, double To, bool Succeeded);

/// <summary>A final result, or an attempt before one.</summary>
/// <param name="Test">The very entry of <see cref="SavedRun.Expected"/>, unless the result names its test otherwise.</param>
/// <param name="At">When the coordinator had it, which is up to a quarter of a second after the test's end.</param>
/// <param name="Batch">0, like the worker, for a test that no host ran.</param>
internal sealed record SavedResult(TestEntry Test, Outcome Outcome, double Seconds, double At, int Worker, int Batch)
{
    public string? Message { get; init; }

    public string? StackTrace { get; init; }

    /// <summary>That of a test that passed is saved only where <see cref="RunWriter.KeepsAllOutput"/> was set.</summary>
    public string? Output { get; init; }

    public IReadOnlyList<SavedResult> Earlier { get; init; } = [];

    public IReadOnlyList<string> Notes { get; init; } = [];

    public Outcome? ChangedFrom { get; init; }

    public bool Quarantined { get; init; }

    public bool NotRun { get; init; }

    public bool IsFlaky => Earlier.Count > 0 && (ChangedFrom ?? Outcome) == Outcome.Passed;
}

/// <summary>
/// A run as <see cref="RunReader"/> reads it back. Times are seconds since <see cref="RunIdentity.Started"/>. A worker
/// is its number as tests see it, with the offset, or 0 for none.
/// </summary>
/// <param name="Source">The file that it came from, for messages.</param>
internal sealed record SavedRun(RunIdentity Identity, string Source)
{
    public Dictionary<string, string> Labels { get; } = [];

    /// <summary>Null if the run stepped aside, or ended before it had a plan.</summary>
    public SavedPlan? Plan { get; set; }

    public string? SteppedAside { get; set; }

    /// <summary>The plan's tests, without their traits.</summary>
    public List<TestEntry> Expected { get; } = [];

    /// <summary>The plan's units that are more than one whole, free class.</summary>
    public List<Unit> BoundUnits { get; } = [];

    /// <summary>The seconds that the runtime log gave each class before this run, where it had them.</summary>
    public Dictionary<string, double> Logged { get; } = [];

    public List<SavedBatch> Batches { get; } = [];

    public List<SavedHook> Hooks { get; } = [];

    public List<SavedResult> Results { get; } = [];

    /// <summary>What failed the run outside any test.</summary>
    public List<string> Faults { get; } = [];

    public List<string> Warnings { get; } = [];

    public List<string> Notes { get; } = [];

    public List<(int Worker, double At, string Why)> Retired { get; } = [];

    public string? Stopped { get; set; }

    /// <summary>False if the run broke off, or is still going.</summary>
    public bool Finished { get; set; }

    public bool Cancelled { get; set; }

    /// <summary>The time of the last event.</summary>
    public double Seconds { get; set; }

    public IEnumerable<SavedClass> Classes => Batches.SelectMany(batch => batch.Classes);

    public IEnumerable<SavedResult> Failures => Results.Where(result => result.Outcome == Outcome.Failed);

    /// <summary>This node's own verdict. Whether some nodes together ran the whole suite is not its to say.</summary>
    public bool Passed => Finished && !Cancelled && Faults.Count == 0 && !Failures.Any();
}
