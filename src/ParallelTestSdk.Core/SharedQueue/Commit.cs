using System.Text.Json.Serialization;

namespace ParallelTestSdk.Core.SharedQueue;

/// <summary>Some of a unit's tests.</summary>
/// <param name="Methods">Their numbers in the <see cref="MethodTable"/>, or <see cref="All"/>.</param>
internal sealed record UnitPart(int Unit, string Methods)
{
    public const string All = "*";
}

/// <summary>A lease's outcome. The queue accepts all of it, or none if the lease is no longer the node's.</summary>
internal sealed record Commit(long Lease)
{
    /// <summary>How many results of first attempts it has, final or not.</summary>
    public int Firsts { get; init; }

    /// <summary>How many of those failed.</summary>
    public int FirstFailures { get; init; }

    /// <summary>How many final results failed.</summary>
    public int Failures { get; init; }

    /// <summary>The first few of the tests that failed.</summary>
    public IReadOnlyList<string> Failed { get; init; } = [];

    public IReadOnlyList<string> Faults { get; init; } = [];

    /// <summary>What a re-run must run.</summary>
    public IReadOnlyList<UnitPart> Redo { get; init; } = [];

    /// <summary>The failures that the queue is to give out again.</summary>
    public RetryItem? Retry { get; init; }

    /// <summary>How the retries went, for the node that they came from.</summary>
    public RetryNews? Tell { get; init; }

    /// <summary>With <see cref="Spent"/>, it shows what a weight costs where no times are known.</summary>
    public long Weight { get; init; }

    /// <summary>The time that its batches took.</summary>
    public long Spent { get; init; }

    /// <summary>Makes the entry for the queue's log. That is slow, so it is called outside the run's lock.</summary>
    [JsonIgnore]
    public Func<byte[]> Entry { get; init; } = () => [];
}

/// <param name="Redo">What a re-run must run if this retry never runs.</param>
/// <param name="Parcel">A <see cref="QueuedRetry"/> as JSON.</param>
internal sealed record RetryItem(long Delay, bool Alone, IReadOnlyList<UnitPart> Redo, string Parcel);

/// <param name="To">The token of the node on which the first attempts failed.</param>
/// <param name="Verdicts">A formatted <see cref="RetryOutcome"/> for each retry.</param>
internal sealed record RetryNews(string To, string Verdicts);
