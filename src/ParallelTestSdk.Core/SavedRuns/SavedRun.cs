using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Planning;

namespace ParallelTestSdk.Core.SavedRuns;

internal sealed record SavedPlan(int Workers, string How, bool HasTimes, bool DryRun);

/// <summary>What one host ran. It lists no tests if the host ran the user's request unchanged.</summary>
internal sealed record SavedBatch(int Id, int Worker, int Attempt, double From, IReadOnlyList<TestEntry> Tests)
{
    /// <summary>Without those that its host gave back.</summary>
    public IReadOnlyList<TestEntry> Tests { get; set; } = Tests;

    public bool Serial { get; init; }

    /// <summary>Null if the run broke off before the batch ended.</summary>
    public double? To { get; set; }

    /// <summary>Null when the host completed its request; else its exit code and last error output, in words.</summary>
    public string? Death { get; set; }

    public bool Complete { get; set; }

    public double CpuSeconds { get; set; }

    public long PeakBytes { get; set; }

    /// <summary>The classes in the host's journal, in the order in which they started.</summary>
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
/// <param name="Test">
/// The same object as in <see cref="SavedRun.Expected"/>, unless the result gives its test another name.
/// </param>
/// <param name="At">When the coordinator received it, up to a quarter of a second after the test ended.</param>
/// <param name="Batch">Both the batch and the worker are 0 for a test that no host ran.</param>
internal sealed record SavedResult(TestEntry Test, Outcome Outcome, double Seconds, double At, int Worker, int Batch)
{
    public string? Message { get; init; }

    public string? StackTrace { get; init; }

    /// <summary>For a test that passed, it is saved only if <see cref="RunWriter.KeepsAllOutput"/> was set.</summary>
    public string? Output { get; init; }

    public IReadOnlyList<SavedResult> Earlier { get; init; } = [];

    public IReadOnlyList<string> Notes { get; init; } = [];

    public Outcome? ChangedFrom { get; init; }

    public bool Quarantined { get; init; }

    public bool NotRun { get; init; }

    /// <summary>ParallelImpact skipped it.</summary>
    public bool Unchanged { get; init; }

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

    /// <summary>The plan's units, except those that are exactly one class with no constraint.</summary>
    public List<Unit> ConstrainedUnits { get; } = [];

    /// <summary>The seconds that the runtime log gave each class before this run, where it had them.</summary>
    public Dictionary<string, double> LoggedSeconds { get; } = [];

    public List<SavedBatch> Batches { get; } = [];

    public List<SavedHook> Hooks { get; } = [];

    public List<SavedResult> Results { get; init; } = [];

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

    /// <summary>This node's own verdict. It does not say whether the nodes together ran the whole suite.</summary>
    public bool Passed => Finished && !Cancelled && Faults.Count == 0 && !Failures.Any();
}
