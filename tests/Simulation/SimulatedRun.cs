using Microsoft.Extensions.Time.Testing;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Metadata;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Planning;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.Simulation;

internal enum Fate
{
    Pass,
    Fail,
    Crash,
    Hang,
}

/// <summary>The parts of our own in which a simulated run can have an exception.</summary>
internal enum OwnPart
{
    /// <summary>A call that the dispatcher makes, and so leaves half done.</summary>
    Workers,

    /// <summary>A worker's thread, which then makes no more calls.</summary>
    Thread,
    Platform,
    Report,
}

/// <summary>
/// The real dispatcher on fake time, with hosts that do as they are told. The unit tests and the benchmark share it.
/// </summary>
/// <param name="execute">What a test does when it runs in a batch, and how long it takes.</param>
internal sealed class SimulatedRun(
    Plan plan,
    RunOptions options,
    Func<TestEntry, Batch, (Fate Fate, double Seconds)> execute
) : IWorkers, IBalancedHosts
{
    private const int MaxSteps = 5_000_000;
    private const double TickSeconds = 0.25;
    private const double AnswerSeconds = 0.02;

    private readonly FakeTimeProvider time = new();
    private readonly PriorityQueue<Action, (double At, long Order)> agenda = new();
    private readonly HashSet<int> stoppedBatches = [];
    private readonly Dictionary<int, SimulatedHost> hostsByBatch = [];
    private Dispatcher dispatcher = null!;
    private GuardedDispatcher guarded = null!;

    /// <summary>Orders the actions that are due at the same time.</summary>
    private long actionsScheduled;

    public double Now { get; private set; }

    /// <summary>The seconds from a batch's start to its first test.</summary>
    public double HostCost { get; init; } = 0.55;

    /// <summary>How many of its last tests a crashing host's journal lacks, unless the batch is careful.</summary>
    public Func<int> Lag { get; init; } = () => 0;

    public Predicate<int> SetUpFails { get; init; } = _ => false;

    /// <summary>The time until which another project holds a worker number.</summary>
    public Func<int, double> HeldUntil { get; init; } = _ => 0;

    public RecallSupport Recall { get; init; } = RecallSupport.None;

    public SuiteFacts Facts { get; init; } = SuiteFacts.None;

    public Machine Machine { get; init; } = new(Cpus: 2, MemoryBytes: 1L << 34);

    /// <summary>The CPUs that a host uses while it tests. One that is starting uses a whole CPU.</summary>
    public double CpusPerHost { get; init; }

    public long BytesPerHost { get; init; }

    public double? CancelAt { get; init; }

    /// <summary>Is asked at each use of a part, and says whether the part throws.</summary>
    public Predicate<OwnPart> Throws { get; init; } = _ => false;

    /// <summary>The parts that threw.</summary>
    public List<OwnPart> Thrown { get; } = [];

    public List<RunEvent> Events { get; } = [];

    public bool IsGreen =>
        !Events.Exists(happened => happened is RunFailed or TestFinished { Result.Outcome: Outcome.Failed });

    public SimulatedRun Run()
    {
        var chain = new HandlerChain([new RetryPolicy(options.Faults.Rules, options.Faults.Retries)], quarantine: null);
        var ledger = new Ledger(discovered: plan.Inventory, expected: plan.Inventory);
        using var faults = new OwnFaults();
        var verdict = new GuardedVerdict(TakeEvent, faults);
        var events = new EventStream(time, verdict.On, reports: [_ => Use(OwnPart.Report)]);
        var backlog = new Backlog(plan);
        var balancer = plan.MayRebalance ? new Balancer(plan, backlog, Recall, Facts, Machine, this, events) : null;
        dispatcher = new Dispatcher(plan, ledger, options, chain, this, events, backlog, balancer: balancer);
        guarded = new GuardedDispatcher(dispatcher, plan.Inventory, events, verdict, faults);
        if (CancelAt is { } at)
        {
            After(at, () => dispatcher.Stop("the run was cancelled"));
        }

        guarded.Call(_ => Tick());
        for (var steps = 0; !guarded.IsOver; steps++)
        {
            if (steps >= MaxSteps)
            {
                throw new TimeoutException("The run does not end.");
            }

            agenda.TryDequeue(out var action, out var due);
            time.Advance(TimeSpan.FromSeconds(due.At - Now));
            Now = due.At;
            faults.Guard("a thread", () => Use(OwnPart.Thread));
            guarded.Call(_ => action!());
        }

        guarded.Finish();
        if (guarded.IsAbandoned)
        {
            guarded.FinishInItsPlace();
        }

        faults.ReportTo(Thrown.Count > 0 ? Events.Add : FailTheTest);
        return this;
    }

    public bool TryRecruit(int worker)
    {
        Use(OwnPart.Workers);
        if (Now < HeldUntil(worker))
        {
            return false;
        }

        if (SetUpFails(worker))
        {
            After(seconds: 0, () => FailSetUp(worker));
        }
        else
        {
            After(seconds: 0, () => dispatcher.WorkerReady(worker));
        }

        return true;
    }

    public void Run(Batch batch)
    {
        Use(OwnPart.Workers);
        var journal = new HostJournal { Opened = Now };
        hostsByBatch[batch.Id] = new SimulatedHost(journal, InClassOrder(batch.Tests));
        After(HostCost, () => Step(batch, journal, index: 0));
    }

    public bool TryAskFor(Batch batch, IReadOnlyCollection<string> classes)
    {
        Use(OwnPart.Workers);
        var host = hostsByBatch[batch.Id];
        host.Asked = classes;
        After(AnswerSeconds, () => Answer(batch, host));
        return true;
    }

    public RunLoad MeasureLoad()
    {
        var cpus = hostsByBatch.Values.Sum(host => host.Journal.Tests.Count == 0 ? 1 : CpusPerHost);
        return new RunLoad(Math.Min(1, cpus / Machine.Cpus), BytesPerHost);
    }

    public void Stop(Batch batch)
    {
        Use(OwnPart.Workers);
        stoppedBatches.Add(batch.Id);
    }

    public void Release(int worker) => Use(OwnPart.Workers);

    /// <summary>An exception that no test asked for must not pass for a run that failed in good order.</summary>
    private static void FailTheTest(RunEvent fault) => throw new InvalidOperationException(fault.ToString());

    /// <summary>A framework has its own order of classes, whatever the batch's is.</summary>
    private static List<TestEntry> InClassOrder(IEnumerable<TestEntry> tests) =>
        [.. tests.OrderBy(test => test.Class, StringComparer.Ordinal)];

    private void Use(OwnPart part)
    {
        if (Throws(part))
        {
            Thrown.Add(part);
            throw new InvalidOperationException($"{part} threw as told");
        }
    }

    private void TakeEvent(RunEvent happened)
    {
        Use(OwnPart.Platform);
        Events.Add(happened);
    }

    private void FailSetUp(int worker)
    {
        Events.Add(new RunFailed("a set-up failed"));
        dispatcher.WorkerFailed(worker);
    }

    private void Tick()
    {
        dispatcher.Tick();
        After(TickSeconds, Tick);
    }

    /// <summary>Starts the batch's test at an index, or ends the batch.</summary>
    private void Step(Batch batch, HostJournal journal, int index)
    {
        if (stoppedBatches.Contains(batch.Id))
        {
            End(batch, new BatchEnd("it was stopped", journal));
            return;
        }

        var host = hostsByBatch[batch.Id];
        while (index < batch.Tests.Count && LeavesOut(host, host.Tests[index].Class))
        {
            index++;
        }

        if (index == batch.Tests.Count)
        {
            journal.Closed = Now;
            End(batch, new BatchEnd(Death: null, journal));
            return;
        }

        var span = new TestSpan(host.Tests[index], Now);
        var (fate, seconds) = execute(span.Test, batch);
        journal.Tests.Add(span);
        After(seconds, () =>
        {
            if (fate is Fate.Crash or Fate.Hang)
            {
                Die(batch, journal, fate == Fate.Hang ? [span.Test] : []);
                return;
            }

            span.End = Now;
            span.Outcome = fate == Fate.Pass ? Outcome.Passed : Outcome.Failed;
            dispatcher.Reported(
                batch,
                new TestResult(span.Test, span.Outcome, seconds, "as told") { Payload = new byte[1] }
            );
            Step(batch, journal, index + 1);
        });
    }

    private void Die(Batch batch, HostJournal journal, TestEntry[] timedOut)
    {
        var lag = batch.Careful || timedOut.Length > 0 ? 0 : Math.Min(Lag(), journal.Tests.Count);
        journal.Tests.RemoveRange(journal.Tests.Count - lag, lag);
        End(batch, new BatchEnd("exit code 134", journal) { JournalIsExact = batch.Careful, TimedOut = timedOut });
    }

    private bool LeavesOut(SimulatedHost host, string className)
    {
        if (!Recall.StopsHost || host.GivenBack.Count == 0)
        {
            return host.GivenBack.Contains(className);
        }

        string UnitOf(string name) => Facts.Of(name).Collection ?? name;
        return !host.Journal.Tests.Exists(span => UnitOf(span.Test.Class) == UnitOf(className));
    }

    private void Answer(Batch batch, SimulatedHost host)
    {
        if (host.Asked is not { } asked)
        {
            return;
        }

        host.Asked = null;
        var given = asked.Except(host.Journal.Tests.Select(span => span.Test.Class)).ToList();
        host.GivenBack.UnionWith(given);
        dispatcher.GaveBack(batch, given);
    }

    private void End(Batch batch, BatchEnd end)
    {
        // An answer may be followed by another request.
        while (hostsByBatch[batch.Id] is { Asked: not null } host)
        {
            host.Asked = null;
            dispatcher.GaveBack(batch, []);
        }

        hostsByBatch.Remove(batch.Id);
        dispatcher.BatchEnded(batch, end);
    }

    private void After(double seconds, Action action)
    {
        agenda.Enqueue(action, (Now + seconds, actionsScheduled));
        actionsScheduled++;
    }

    private sealed record SimulatedHost(HostJournal Journal, List<TestEntry> Tests)
    {
        public IReadOnlyCollection<string>? Asked { get; set; }

        public HashSet<string> GivenBack { get; } = [];
    }
}
