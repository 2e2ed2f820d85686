using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Planning;

namespace ParallelTestSdk.Core.Dispatch;

/// <summary>A host's death that no test has been blamed for yet.</summary>
/// <param name="Suspects">The tests that its journal showed as running.</param>
internal sealed record Crash(int Worker, string Death, IReadOnlyList<TestEntry> Suspects);

/// <summary>Work that waits for a worker. It becomes a batch when a worker takes it.</summary>
internal sealed record Job(IReadOnlyList<Unit> Units)
{
    private readonly bool hasAloneUnit = Units.Any(unit => unit.Alone);

    public int Attempt { get; init; } = 1;

    /// <summary>The failures that this job tries again.</summary>
    public IReadOnlyList<Failure> Retrying { get; init; } = [];

    /// <summary>The worker that they failed on, or 0. It takes this job only if there is no other worker.</summary>
    public int AvoidWorker { get; init; }

    /// <summary>The job must not start before this time, in seconds since the run started.</summary>
    public double NotBefore { get; init; }

    /// <summary>See <see cref="Batch.Careful"/>.</summary>
    public bool Careful { get; init; }

    /// <summary>The crash that this job should explain, by crashing again with an exact journal.</summary>
    public Crash? CrashToExplain { get; init; }

    public SelectionWidth Width { get; init; }

    /// <summary>No other job may run at the same time. A wide one runs tests that are in other jobs.</summary>
    public bool Alone => hasAloneUnit || Width != SelectionWidth.Exact;

    /// <summary>It runs tests for the first time, beside other jobs.</summary>
    public bool IsOrdinary => Attempt == 1 && !Careful && !Alone && Units.Count > 0;

    public IEnumerable<TestEntry> Tests => Units.SelectMany(unit => unit.Tests);

    /// <summary>Wide jobs that wait can share one host, so that the suite runs plainly only once.</summary>
    public bool CanJoin(Job other) =>
        Width != SelectionWidth.Exact
        && other.Width == Width
        && other.Attempt == Attempt
        && other.CrashToExplain is null
        && CrashToExplain is null;

    public Job Join(Job other) =>
        this with
        {
            Units = [.. Units, .. other.Units],
            Retrying = [.. Retrying, .. other.Retrying],
            Careful = Careful || other.Careful,
        };

    /// <summary>A careful job for the tests that are left of this one after a crash.</summary>
    public Job Remainder(IEnumerable<TestEntry> tests, Crash? crashToExplain = null)
    {
        var left = tests.ToHashSet();
        return new Job(Unit.Narrow(Units, left))
        {
            Attempt = Attempt,
            Retrying = [.. Retrying.Where(failure => left.Contains(failure.Tests[0]))],
            AvoidWorker = AvoidWorker,
            Careful = true,
            CrashToExplain = crashToExplain,
            Width = Width,
        };
    }
}
