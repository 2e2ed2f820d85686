using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;

namespace ParallelTestSdk.Core.SharedQueue;

/// <param name="Number">Its place in the queue.</param>
/// <param name="Tests">This node's rows of the methods that are to run.</param>
/// <param name="Replaces">The <see cref="UnitPart.Methods"/> whose earlier results give way; none for a retry.</param>
internal sealed record LeasedUnit(int Number, SharedUnit Shared, IReadOnlyList<TestEntry> Tests, string Replaces);

/// <summary>
/// Work that the queue has lent this node: one batch, and what its crashes leave. Its results wait here until the
/// queue has accepted them, so that no report shows what another node reports too.
/// </summary>
internal sealed class Lease
{
    private readonly Dictionary<string, LeasedUnit> byMethod = [];

    public Lease(Grant grant, MethodTable methods, string self, double now)
    {
        (Id, Since) = (grant.Lease, now);
        if (grant.Parcel is null)
        {
            Units = [.. grant.Units.Select(unit => Resolve(unit, methods))];
            First = new([.. Units.Where(unit => unit.Tests.Count > 0).Select(unit => unit.Shared.With(unit.Tests))]);
        }
        else
        {
            Parcel = QueueJson.Read<QueuedRetry>(grant.Parcel);
            (Units, First) = Parcel.Unpack(methods, self);
        }

        Jobs = [First];
        Units.ForEach(unit => unit.Tests.ToList().ForEach(test => byMethod[test.Method] = unit));
    }

    public long Id { get; }

    public double Since { get; }

    public List<LeasedUnit> Units { get; }

    /// <summary>What it came as, if it is a retry.</summary>
    public QueuedRetry? Parcel { get; }

    public Job First { get; }

    /// <summary>What waits for a worker.</summary>
    public List<Job> Jobs { get; }

    /// <summary>The worker that runs one of its jobs, or 0.</summary>
    public int Worker { get; set; }

    /// <summary>The retries that go back to the queue with its results.</summary>
    public List<Job> Retries { get; } = [];

    public IEnumerable<Failure> Failures => Retries.SelectMany(job => job.Retrying);

    /// <summary>The run's cap has allowed <see cref="Retries"/>.</summary>
    public bool Allowed { get; set; }

    public List<RunEvent> Events { get; } = [];

    /// <summary>Its final failures so far.</summary>
    public int Failing { get; set; }

    /// <summary>The queue has given the work to another node.</summary>
    public bool Lost { get; set; }

    /// <summary>The run was stopped before all of it had run.</summary>
    public bool Cut { get; set; }

    /// <summary>The results of its first attempts, final or not.</summary>
    public (int All, int Failed) Firsts =>
        Parcel is null
            ? (Events.Count(happened => happened is TestFinished) + Failures.Count(), Failing + Failures.Count())
            : default;

    public bool IsDone => Worker == 0 && Jobs.Count == 0;

    /// <summary>The events that no report has seen. Those of its batches are passed on as they come.</summary>
    public IEnumerable<RunEvent> HeldBack => Events.Where(happened => happened is not (BatchStarted or BatchFinished));

    public bool Holds(TestEntry test) => byMethod.ContainsKey(test.Method);

    /// <summary>A row whose generated name hides its method goes by its class.</summary>
    public LeasedUnit UnitOf(TestEntry test) =>
        byMethod.GetValueOrDefault(test.Method)
        ?? Units.Find(unit => unit.Tests.Any(other => other.Class == test.Class))
        ?? Units[0];

    private static LeasedUnit Resolve(GrantedUnit granted, MethodTable methods)
    {
        var shared = SharedUnit.Parse(granted.Text);
        var only = granted.Only is { } some && !some.Contains(UnitPart.All, StringComparison.Ordinal) ? some : null;
        return new(
            granted.Unit,
            shared,
            [.. MethodTable.Parse(only ?? shared.Methods).Distinct().SelectMany(number => methods[number])],
            only ?? UnitPart.All
        );
    }
}
