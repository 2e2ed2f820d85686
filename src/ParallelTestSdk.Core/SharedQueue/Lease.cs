using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Planning;

namespace ParallelTestSdk.Core.SharedQueue;

/// <param name="Number">The unit's place in the queue.</param>
/// <param name="Tests">This node's rows of the methods that are to run.</param>
/// <param name="Replaces">
/// The <see cref="UnitPart.Methods"/> whose earlier results the new ones replace. Empty for a retry.
/// </param>
internal sealed record LeasedUnit(int Number, SharedUnit Shared, IReadOnlyList<TestEntry> Tests, string Replaces)
{
    public Unit ToUnit() => Shared.ToUnit(Tests);
}

/// <summary>
/// Work that the queue has lent this node: one batch, and the jobs that its crashes leave. Its results wait here until
/// the queue has accepted them, so that no two nodes report the same test.
/// </summary>
internal sealed class Lease
{
    public const int NoWorker = 0;

    private readonly Dictionary<string, LeasedUnit> unitsByMethod = [];

    /// <param name="token">Names this process in the queue.</param>
    public Lease(Grant grant, MethodTable methods, string token, double now)
    {
        Id = grant.Lease;
        GrantedAt = now;
        if (grant.Parcel is null)
        {
            Units = [.. grant.Units.Select(unit => Resolve(unit, methods))];
            var toRun = Units.Where(unit => unit.Tests.Count > 0 && !unit.Shared.IsUnchanged);
            FirstJob = new Job([.. toRun.Select(unit => unit.ToUnit())]);
        }
        else
        {
            IncomingRetry = QueueJson.Read<QueuedRetry>(grant.Parcel);
            (Units, FirstJob) = IncomingRetry.Unpack(methods, token);
        }

        // A job without units would be the user's whole request.
        var hasOnlyUnchanged = FirstJob.Units.Count == 0 && Units.Exists(unit => unit.Shared.IsUnchanged);
        WaitingJobs = hasOnlyUnchanged ? [] : [FirstJob];
        foreach (var unit in Units)
        {
            foreach (var test in unit.Tests)
            {
                unitsByMethod[test.Method] = unit;
            }
        }
    }

    public long Id { get; }

    public double GrantedAt { get; }

    public List<LeasedUnit> Units { get; }

    /// <summary>The failures that this lease tries again, or null if it is a first attempt.</summary>
    public QueuedRetry? IncomingRetry { get; }

    /// <summary>The job as it was granted. Any later job runs what a crash left of it.</summary>
    public Job FirstJob { get; }

    public List<Job> WaitingJobs { get; }

    /// <summary>The worker that is running one of its jobs, or <see cref="NoWorker"/>.</summary>
    public int Worker { get; set; }

    public Job? LastStartedJob { get; set; }

    /// <summary>The job that is running, or else the next one, selects more than its own tests.</summary>
    public bool HasWideJob
    {
        get
        {
            var job = IsRunning ? LastStartedJob : WaitingJobs.FirstOrDefault();
            return job is { Width: not SelectionWidth.Exact };
        }
    }

    /// <summary>The retries that go to the queue with this lease's results.</summary>
    public List<Job> OutgoingRetries { get; } = [];

    public IEnumerable<Failure> FailuresToRetry => OutgoingRetries.SelectMany(job => job.Retrying);

    /// <summary>The failures that the waiting jobs are to try again.</summary>
    public IEnumerable<Failure> FailuresInWaitingJobs => WaitingJobs.SelectMany(job => job.Retrying);

    /// <summary>The queue has counted <see cref="OutgoingRetries"/> against the run's retry limit.</summary>
    public bool RetriesAreAllowed { get; set; }

    public List<RunEvent> Events { get; } = [];

    public IEnumerable<TestFinished> Results => Events.OfType<TestFinished>();

    /// <summary>The events that no report has seen. The start and end of a batch are passed on as they come.</summary>
    public IEnumerable<RunEvent> HeldBack => Events.Where(happened => happened is not (BatchStarted or BatchFinished));

    public int FinalFailures { get; set; }

    /// <summary>The queue has taken the work back, for another node.</summary>
    public bool IsLost { get; set; }

    /// <summary>The run was stopped before all of the lease had run.</summary>
    public bool IsCutShort { get; set; }

    public bool IsRunning => Worker != NoWorker;

    public bool IsDone => !IsRunning && WaitingJobs.Count == 0;

    /// <summary>Counts the results of its first attempts, whether they are final or will be retried.</summary>
    public (int All, int Failed) CountFirstAttempts()
    {
        if (IncomingRetry is not null)
        {
            return (All: 0, Failed: 0);
        }

        var toRetry = FailuresToRetry.Count();
        return (Results.Count(test => !test.Unchanged) + toRetry, FinalFailures + toRetry);
    }

    public bool HasMethodOf(TestEntry test) => unitsByMethod.ContainsKey(test.Method);

    /// <summary>A row whose generated name hides its method is placed by its class.</summary>
    public LeasedUnit UnitOf(TestEntry test) =>
        unitsByMethod.GetValueOrDefault(test.Method)
        ?? Units.Find(unit => unit.Tests.Any(other => other.Class == test.Class))
        ?? Units[0];

    private static LeasedUnit Resolve(GrantedUnit granted, MethodTable methods)
    {
        var shared = SharedUnit.Parse(granted.Text);
        if (granted.Only is null || granted.Only.Contains(UnitPart.All, StringComparison.Ordinal))
        {
            return new LeasedUnit(granted.Unit, shared, methods.RowsOf(shared.Methods), Replaces: UnitPart.All);
        }

        return new LeasedUnit(granted.Unit, shared, methods.RowsOf(granted.Only), Replaces: granted.Only);
    }
}
