namespace ParallelTestSdk.Core.SharedQueue;

/// <summary>The answer to a <see cref="QueueRequest"/>.</summary>
internal sealed record QueueReply
{
    public QueueStatus Status { get; init; } = new();

    /// <summary>Held or committed leases that are no longer this node's.</summary>
    public IReadOnlyList<long> Lost { get; init; } = [];

    /// <summary>How much of each claim the retry limit allows.</summary>
    public IReadOnlyList<RetryClaim> Allowed { get; init; } = [];

    public IReadOnlyList<Grant> Grants { get; init; } = [];

    /// <summary>The <see cref="RetryNews.Verdicts"/> for this node.</summary>
    public string Verdicts { get; init; } = "";
}

/// <summary>A new lease, of units or of one retry.</summary>
internal sealed record Grant(long Lease)
{
    public IReadOnlyList<GrantedUnit> Units { get; init; } = [];

    /// <summary>For a retry, a <see cref="QueuedRetry"/> as JSON.</summary>
    public string? Parcel { get; init; }

    /// <summary>
    /// If set, the work must fail without running. It names the nodes that went silent while they held the work, or is
    /// empty for a retry in a run that has stopped.
    /// </summary>
    public string? Doomed { get; init; }
}

/// <param name="Text">A <see cref="SharedUnit"/>.</param>
/// <param name="Only">In a re-run, the <see cref="UnitPart.Methods"/> to run.</param>
internal sealed record GrantedUnit(int Unit, string Text, string? Only);
