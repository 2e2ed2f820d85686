using System.Diagnostics;
using System.Globalization;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Planning;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Core.SharedQueue;
using ParallelTestSdk.Core.Text;
using StackExchange.Redis;

namespace ParallelTestSdk.Runner.Redis;

/// <summary>One node's calls to one project's queue. They come from one thread at a time, and throw <see cref="IOException"/>.</summary>
internal sealed class RedisQueue(RedisLink link, QueueKeys keys, QueueOptions options, CancellationToken cancellation)
{
    private const int TimesDays = 90;

    private long sequence;
    private long? stalled;

    /// <summary>Names this process. A node id would not do: the node may be run again while its old leases last.</summary>
    public string Token { get; } = Guid.NewGuid().ToString("N")[..16];

    public static IOException Lost(RedisAddress address, string runId) =>
        new(
            $"the queue of run '{Words.Safe(runId)}' at {address} is lost, wholly or in part: the server restarted without its data, or its keys expired or were evicted. Run all nodes again with a new ParallelRunId"
        );

    public static QueueStatus Checked(QueueStatus status, RedisAddress address, string runId) =>
        status.Version > QueueJson.Version
            ? throw new IOException(
                $"the queue of run '{Words.Safe(runId)}' has version {status.Version} of the format, and this release knows {QueueJson.Version}. Use one release of ParallelTestSdk and its tool throughout"
            )
        : status.Damaged ? throw Lost(address, runId)
        : status;

    /// <param name="fault">What keeps this node from joining, which fails the run.</param>
    public QueueStatus Announce(string? fault = null) => Status(QueueScripts.Announce, fault is null ? [] : [fault]);

    /// <returns>The status, whose fingerprint is another if the node was not let in.</returns>
    public QueueStatus Join(Fingerprint fingerprint, Plan? plan, Func<List<SharedUnit>> units)
    {
        QueueStatus Offer(List<SharedUnit>? offer) =>
            Status(
                QueueScripts.Join,
                [
                    QueueJson.Write(
                        new Joining(
                            fingerprint.ToString(),
                            options.Attempt,
                            plan?.Workers ?? 1,
                            offer?.Count ?? -1,
                            plan?.Inventory.Tests.Count ?? 0,
                            plan?.HasTimes ?? false
                        )
                    ),
                    .. offer?.Select(unit => (RedisValue)unit.Format()) ?? [],
                ]
            );

        // Nobody is elected: each node that finds the queue empty offers all of the work in one call, and the first call wins.
        return Offer(null) is { Fingerprint: not null } joined ? joined : Offer(units());
    }

    public QueueReply Exchange(QueueRequest request)
    {
        RedisValue[] arguments =
        [
            QueueJson.Write(request),
            .. request.Commits.Select(commit => (RedisValue)commit.Entry()),
        ];
        var started = Stopwatch.GetTimestamp();
        sequence++;
        var answer = link.Call(
            database => (byte[]?)database.ScriptEvaluate(QueueScripts.Exchange, keys.All, [Node(), .. arguments]),
            cancellation
        );
        stalled =
            Stopwatch.GetElapsedTime(started).TotalSeconds > options.LeaseTimeout / 2
                ? Stopwatch.GetTimestamp()
                : stalled;
        if (answer is null)
        {
            // What is left may look like a run under way, and lack failures that it once had.
            var lost = Lost(link.Address, options.RunId);
            Announce(lost.Message);
            throw lost;
        }

        return QueueJson.Read<QueueReply>(answer);
    }

    /// <summary>The seconds of each class.</summary>
    public Dictionary<string, double> ReadTimes()
    {
        var times = new Dictionary<string, double>();
        foreach (var entry in link.Call(database => database.HashGetAll(keys.Times), cancellation))
        {
            if (
                double.TryParse(
                    entry.Value.ToString(),
                    NumberStyles.AllowDecimalPoint,
                    CultureInfo.InvariantCulture,
                    out var seconds
                ) && seconds is >= 0 and <= Duration.MaxSeconds
            )
            {
                times[entry.Name.ToString()] = seconds;
            }
        }

        return times;
    }

    /// <param name="gone">The classes that no longer exist.</param>
    public void WriteTimes(IEnumerable<KeyValuePair<string, double>> times, IEnumerable<string> gone) =>
        link.Call(
            database =>
            {
                database.HashSet(
                    keys.Times,
                    [
                        .. times.Select(time => new HashEntry(
                            time.Key,
                            time.Value.ToString("0.000", CultureInfo.InvariantCulture)
                        )),
                    ]
                );
                database.HashDelete(keys.Times, [.. gone.Select(name => (RedisValue)name)]);
                return database.KeyExpire(keys.Times, TimeSpan.FromDays(TimesDays));
            },
            cancellation
        );

    private QueueStatus Status(string script, RedisValue[] arguments) =>
        Checked(
            QueueJson.Read<QueueStatus>(
                link.Call(
                    database => (byte[])database.ScriptEvaluate(script, keys.All, [Node(), .. arguments])!,
                    cancellation
                )
            ),
            link.Address,
            options.RunId
        );

    private RedisValue Node() =>
        QueueJson.Write(
            new Sender(
                QueueJson.Version,
                Token,
                options.NodeId,
                keys.Project,
                options.IsOneOfSeveral,
                sequence,
                QueueJson.Milliseconds(options.LeaseTimeout),
                QueueJson.Milliseconds(options.Expiry),
                Reap: IsLongAgo(link.Reconnected) && IsLongAgo(stalled)
            )
        );

    /// <summary>
    /// An outage silences every node. So after one, this node takes over nothing until the others have had their time, which
    /// starts only when a try that they began during the outage has timed out.
    /// </summary>
    private bool IsLongAgo(long? trouble) =>
        trouble is not { } then
        || Stopwatch.GetElapsedTime(then).TotalSeconds > RedisAddress.TimeoutSeconds + options.LeaseTimeout;

    private sealed record Sender(
        int Version,
        string Token,
        string Name,
        string Project,
        bool Several,
        long Seq,
        long Lease,
        long Expiry,
        bool Reap
    );

    /// <param name="Units">How many follow, or -1 from a node that only looks whether it must publish.</param>
    private sealed record Joining(string Fingerprint, long? Attempt, int Workers, int Units, int Tests, bool HasTimes);
}
