using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Planning;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Core.SharedQueue;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Core.Timing;
using ParallelTestSdk.Runner.Processes;

namespace ParallelTestSdk.Runner.Redis;

/// <summary>
/// This machine's part in a shared run. Its verdict is the whole run's: it stays until the run is over, and fails if
/// any node's test did, though it shows only the results that the queue has accepted from it.
/// </summary>
internal sealed class QueueNode : IDisposable
{
    public const string Unreachable = "PTS020";
    public const string Refused = "PTS021";

    private static readonly TimeSpan Poll = TimeSpan.FromMilliseconds(250);

    private readonly AutoResetEvent news = new(initialState: false);
    private readonly RunOptions options;
    private readonly QueueOptions shared;
    private readonly RunIdentity identity;
    private readonly EventStream events;
    private readonly object gate;
    private readonly CancellationToken cancellation;
    private RedisLink? link;
    private RedisQueue? queue;
    private QueueExchange? courier;
    private Action<Action<Dispatcher>>? tell;
    private Thread? thread;
    private string? trouble;
    private volatile bool leaving;

    /// <param name="gate">The lock under which the dispatcher is called and events are emitted.</param>
    public QueueNode(
        RunOptions options,
        RunIdentity identity,
        EventStream events,
        object gate,
        CancellationToken cancellation
    )
    {
        (this.options, shared, this.events, this.gate, this.cancellation) = (
            options,
            options.Queue!,
            events,
            gate,
            cancellation
        );
        this.identity = identity with { RunId = shared.RunId, NodeId = shared.NodeId };
        Backlog = new(() => news.Set());
        events.Hold = Backlog.Hold;
    }

    public SharedBacklog Backlog { get; }

    /// <summary>For the planner and the dispatcher, without the limits that the queue keeps for the whole run.</summary>
    public RunOptions Local =>
        options with
        {
            GroupBy = GroupBy.Queue,
            Faults = options.Faults with { RetryLimit = int.MaxValue, FailFast = 0, FailOnFlaky = false },
        };

    public long RoundTrips => link?.RoundTrips ?? 0;

    private string Run => $"run '{Words.Safe(shared.RunId)}'";

    /// <summary>Comes before any hook or host, so that a wrong address costs nothing and a report knows to wait for this project.</summary>
    public void Connect()
    {
        var address = RedisAddress.Parse(QueueOptions.Property, shared.Url);
        link = new(address, shared.Outage) { Warn = text => Emit(new Warned(WarningCode.QueueConnection, text)) };
        queue = new(
            link,
            new(address.Prefix, shared.RunId, QueueKeys.ProjectOf(identity.Assembly, identity.Framework)),
            shared,
            cancellation
        );
        Call(() => queue.Announce());
        Emit(new RunLabelled("queue", shared.RunId));
    }

    /// <summary>Shared times count before the node's own log.</summary>
    public void AddTimes(RuntimeLog log) =>
        Call(queue!.ReadTimes).ToList().ForEach(time => log.Set(identity.Assembly, time.Key, time.Value));

    /// <param name="plan">This node's own, which becomes the run's if it is the first. Null for the user's request as it stands.</param>
    public void Join(Plan? plan, MethodTable methods, Fingerprint fingerprint)
    {
        var status = Call(() => queue!.Join(fingerprint, plan, () => SharedUnit.Of(plan, methods)));
        if (status.Fingerprint != fingerprint.ToString())
        {
            var why = Fingerprint.Parse(status.Fingerprint ?? "")?.Difference(fingerprint)
                ?? "different releases of ParallelTestSdk";
            throw new UserErrorException(
                Refused,
                $"this node is refused: its tests and those that node {Words.Safe(status.Publisher ?? "")} published as {Run} come from {why}. Each build needs a ParallelRunId of its own."
            );
        }

        Backlog.Status = status;
        courier = new(Backlog, methods, plan, options.Faults, identity, queue!.Token, events);
        Emit(
            new Noted(
                $"node {shared.NodeId} joined {Run}{(status.Reruns > 0 ? $", re-run {status.Reruns}" : "")}: "
                    + (
                        !status.IsOver
                            ? $"{status.Open} of {Words.Count(status.Units, "unit")} to go, {Words.Count(status.Nodes, "node")} so far"
                        : status.Passed ? "it has passed already, so no test runs here"
                        : "it has failed already, so no test runs here. A re-run of this job runs what failed"
                    )
            )
        );
    }

    /// <param name="toDispatcher">Calls the dispatcher under the lock.</param>
    public void Start(Action<Action<Dispatcher>> toDispatcher)
    {
        tell = toDispatcher;
        thread = Threads.Start("queue", () => Guard(() =>
            {
                var heartbeat = TimeSpan.FromSeconds(Math.Min(shared.LeaseTimeout / 4, 5));
                while (!leaving)
                {
                    if (!Exchange(leave: false))
                    {
                        news.WaitOne(courier!.IsWaiting ? Poll : heartbeat);
                    }
                }
            }));
    }

    /// <summary>Comes after all that can fail, and outside the lock. It gives this node the run's verdict.</summary>
    /// <param name="measured">Null if no test was to run.</param>
    public void Leave(Profile? measured)
    {
        leaving = true;
        news.Set();
        thread?.Join();
        Guard(() =>
        {
            if (thread is null)
            {
                Backlog
                    .Faults.Where(_ => queue is not null)
                    .Take(10)
                    .ToList()
                    .ForEach(fault => queue!.Announce(TextBudget.Cut(fault, 4000)));
                return;
            }

            Exchange(leave: true);
            RecordTimes(measured);
        });
        events.Hold = null;
        if (
            thread is not null
            && (trouble ?? Verdict(Backlog.Status)) is { } failure
            && !(Backlog.StopHasFailed && failure == Backlog.StoppedBecause)
        )
        {
            Emit(new RunFailed(failure));
        }
    }

    public void Dispose()
    {
        link?.Dispose();
        news.Dispose();
    }

    /// <returns>Null if the run has passed, or this node's own results say all that is wrong.</returns>
    private string? Verdict(QueueStatus status)
    {
        var red = status.Failures + status.Faults;
        return red > 0 && red != courier!.OwnRed
                ? $"{Run} has failed, with {Words.Count(status.Failures, "failed test")} and {Words.Count(status.Faults, "error")} outside tests on all nodes: {string.Join("; ", status.Red.Split('\n', StringSplitOptions.RemoveEmptyEntries))}"
            : !status.Passed && red == 0 && Backlog.StoppedBecause is null
                ? $"this node left {Run} before it was complete"
            : null;
    }

    /// <returns>Whether there is more to send at once.</returns>
    private bool Exchange(bool leave)
    {
        QueueRequest? request = null;
        tell!(dispatcher =>
        {
            request = courier!.Ask(dispatcher, leave);
            news.Reset();
        });
        var (reply, more) = (queue!.Exchange(request!), false);
        tell(dispatcher => more = courier!.Deliver(dispatcher, request!, reply));
        return more;
    }

    /// <summary>A node that lost a lease was frozen or cut off, and its clock tells nothing of the tests.</summary>
    private void RecordTimes(Profile? measured)
    {
        if (shared.RecordsTimes && measured is not null && !courier!.HasLostWork)
        {
            queue!.WriteTimes(
                measured
                    .Classes.Where(entry => entry.Value.Whole)
                    .Select(entry => KeyValuePair.Create(entry.Key, entry.Value.Seconds)),
                measured.Existing.Count > 0 ? queue.ReadTimes().Keys.Except(measured.Existing) : []
            );
        }
    }

    /// <summary>After its first trouble the node stops, and calls the queue no more.</summary>
    private void Guard(Action work)
    {
        try
        {
            if (trouble is null)
            {
                work();
            }
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            trouble = error is IOException ? $"error {Unreachable}: {error.Message}" : RunFailed.By(error).Text;
            if (!leaving)
            {
                tell!(dispatcher => dispatcher.Stop(trouble));
            }
        }
    }

    private T Call<T>(Func<T> call)
    {
        try
        {
            return call();
        }
        catch (IOException error)
        {
            trouble = error.Message;
            throw new UserErrorException(Unreachable, error.Message);
        }
    }

    private void Emit(RunEvent happened)
    {
        lock (gate)
        {
            events.Emit(happened);
        }
    }
}
