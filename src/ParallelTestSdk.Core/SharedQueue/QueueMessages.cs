using System.Text.Json;
using System.Text.Json.Serialization;

namespace ParallelTestSdk.Core.SharedQueue;

/// <summary>The JSON that nodes and the queue's scripts exchange. Times are milliseconds, and weights thousandths of a unit's seconds.</summary>
internal static class QueueJson
{
    /// <summary>Of all that a queue stores. It rises only when a reader of the one before would go wrong.</summary>
    public const int Version = 1;

    // Lua reads a JSON null as a value that is true.
    private static readonly JsonSerializerOptions Options = new(JsonSerializerDefaults.Web)
    {
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
    };

    public static byte[] Write<T>(T message) => JsonSerializer.SerializeToUtf8Bytes(message, Options);

    public static string Text<T>(T message) => JsonSerializer.Serialize(message, Options);

    public static T Read<T>(ReadOnlySpan<byte> json) =>
        JsonSerializer.Deserialize<T>(json, Options) ?? throw new JsonException();

    public static T Read<T>(string json) => JsonSerializer.Deserialize<T>(json, Options) ?? throw new JsonException();

    public static long Milliseconds(double seconds) => (long)Math.Ceiling(seconds * 1000);
}

/// <summary>All that a node has to say and ask, which the queue answers in one round trip.</summary>
internal sealed record QueueRequest
{
    public int Workers { get; init; }

    /// <summary>The idle workers that take any work.</summary>
    public int Wants { get; init; }

    /// <summary>The idle workers that are in doubt, and take only retries.</summary>
    public int RetryWants { get; init; }

    /// <summary>The node is in doubt itself, so its own retries wait for another however long that takes.</summary>
    public bool InDoubt { get; init; }

    public BatchBounds Bounds { get; init; } = new(0, 0, 0);

    public IReadOnlyList<long> Held { get; init; } = [];

    public IReadOnlyList<Commit> Commits { get; init; } = [];

    /// <summary>The retries that leases want from the run's cap.</summary>
    public IReadOnlyList<RetryClaim> Claims { get; init; } = [];

    public int RetryLimit { get; init; }

    public int FailFast { get; init; }

    /// <summary>The final failures in leases that are still held.</summary>
    public int Failing { get; init; }

    /// <summary>Failures for the report to show ahead of their commit.</summary>
    public IReadOnlyList<FailureNews> News { get; init; } = [];

    /// <summary>What failed outside any lease.</summary>
    public IReadOnlyList<string> Faults { get; init; } = [];

    /// <summary>The node goes, and gives back what it holds.</summary>
    public bool Leave { get; init; }
}

internal sealed record RetryClaim(long Lease, int Count);

internal sealed record FailureNews(string Test, string Text);

/// <summary>Some of a unit's tests.</summary>
/// <param name="Methods">Their numbers in the <see cref="MethodTable"/>, or <see cref="All"/>.</param>
internal sealed record UnitPart(int Unit, string Methods)
{
    public const string All = "*";
}

/// <summary>A lease's outcome. The queue takes all of it, or none if the lease is no longer the node's.</summary>
internal sealed record Commit(long Lease)
{
    /// <summary>The results of first attempts, final or not.</summary>
    public int Firsts { get; init; }

    public int FirstFailures { get; init; }

    public int Failures { get; init; }

    /// <summary>The first few of the tests that failed.</summary>
    public IReadOnlyList<string> Failed { get; init; } = [];

    public IReadOnlyList<string> Faults { get; init; } = [];

    /// <summary>What a re-run must run.</summary>
    public IReadOnlyList<UnitPart> Redo { get; init; } = [];

    public RetryItem? Retry { get; init; }

    /// <summary>How the retries went, for the node that they came from.</summary>
    public RetryNews? Tell { get; init; }

    /// <summary>With <see cref="Spent"/>, what a weight costs where no times are known.</summary>
    public long Weight { get; init; }

    public long Spent { get; init; }

    /// <summary>Makes the entry for the run's log. That takes a while, so it is called outside the dispatcher's lock.</summary>
    [JsonIgnore]
    public Func<byte[]> Entry { get; init; } = () => [];
}

/// <param name="Redo">What a re-run must run if this retry never does.</param>
/// <param name="Parcel">A <see cref="QueuedRetry"/>.</param>
internal sealed record RetryItem(long Delay, bool Alone, IReadOnlyList<UnitPart> Redo, string Parcel);

/// <param name="Verdicts">For each retry, its worker and <c>+</c> (passed elsewhere), <c>-</c> (failed elsewhere) or <c>?</c>, then a space.</param>
internal sealed record RetryNews(string To, string Verdicts);

internal sealed record QueueReply
{
    public QueueStatus Status { get; init; } = new();

    /// <summary>Held or committed leases that are no longer this node's.</summary>
    public IReadOnlyList<long> Lost { get; init; } = [];

    /// <summary>What the cap allows of each claim.</summary>
    public IReadOnlyList<RetryClaim> Allowed { get; init; } = [];

    public IReadOnlyList<Grant> Grants { get; init; } = [];

    /// <summary>The <see cref="RetryNews.Verdicts"/> for this node.</summary>
    public string Verdicts { get; init; } = "";
}

/// <summary>A new lease, of units or of one retry.</summary>
internal sealed record Grant(long Lease)
{
    public IReadOnlyList<GrantedUnit> Units { get; init; } = [];

    public string? Parcel { get; init; }

    /// <summary>If set, the work is not to run but to fail: these nodes went silent over it, or, if empty, the run has stopped.</summary>
    public string? Doomed { get; init; }
}

/// <param name="Text">A <see cref="SharedUnit"/>.</param>
/// <param name="Only">In a re-run, the <see cref="UnitPart.Methods"/> to run.</param>
internal sealed record GrantedUnit(int Unit, string Text, string? Only);

/// <summary>One project's queue at one moment.</summary>
internal sealed record QueueStatus
{
    public int Version { get; init; }

    /// <summary>Differs for a queue that was lost and has been begun anew.</summary>
    public string? Id { get; init; }

    /// <summary>The project is one of a solution's, or has several target frameworks.</summary>
    public bool Several { get; init; }

    /// <summary>Since a node last came or left.</summary>
    public long Quiet { get; init; }

    /// <summary>Null until a node has published the work.</summary>
    public string? Fingerprint { get; init; }

    public string? Publisher { get; init; }

    /// <summary>Some of the queue's keys are gone.</summary>
    public bool Damaged { get; init; }

    public bool HasTimes { get; init; }

    /// <summary>How often the run has been run again.</summary>
    public int Reruns { get; init; }

    public int Units { get; init; }

    public int Tests { get; init; }

    /// <summary>The units and retries that wait or are leased.</summary>
    public int Open { get; init; }

    public int Waiting { get; init; }

    /// <summary>Those whose lease time has not run out.</summary>
    public int Nodes { get; init; }

    public int Workers { get; init; }

    public int Failures { get; init; }

    public int Faults { get; init; }

    /// <summary>The first failures and faults, one a line.</summary>
    public string Red { get; init; } = "";

    /// <summary>The ParallelFailFast that stopped the run, or 0.</summary>
    public int Stopped { get; init; }

    /// <summary>The length of the log.</summary>
    public long Entries { get; init; }

    /// <summary>Since the work was published, or the run was last run again.</summary>
    public long Age { get; init; }

    public long Weight { get; init; }

    public int Firsts { get; init; }

    public int FirstFailures { get; init; }

    public long WeightDone { get; init; }

    public long Spent { get; init; }

    public bool IsOver => Fingerprint is not null && (Open == 0 || Stopped > 0);

    public bool Passed => Fingerprint is not null && !Damaged && Open + Failures + Faults + Stopped == 0;
}
