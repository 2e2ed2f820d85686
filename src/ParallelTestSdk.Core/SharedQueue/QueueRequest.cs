namespace ParallelTestSdk.Core.SharedQueue;

/// <summary>All that a node has to say and ask, which the queue answers in one round trip.</summary>
internal sealed record QueueRequest
{
    /// <summary>The node's workers, or 0 if it takes no more work.</summary>
    public int Workers { get; init; }

    /// <summary>How many idle workers take any work.</summary>
    public int Wants { get; init; }

    /// <summary>How many idle workers take only retries, because they or their node are suspect.</summary>
    public int RetryWants { get; init; }

    /// <summary>The node is suspect, so its own retries wait for another node however long that takes.</summary>
    public bool InDoubt { get; init; }

    public BatchBounds Bounds { get; init; } = new(Floor: 0, Least: 0, Most: 0);

    /// <summary>The leases that the node keeps.</summary>
    public IReadOnlyList<long> Held { get; init; } = [];

    public IReadOnlyList<Commit> Commits { get; init; } = [];

    /// <summary>The retries that finished leases claim from the run's retry limit.</summary>
    public IReadOnlyList<RetryClaim> Claims { get; init; } = [];

    public int RetryLimit { get; init; }

    public int FailFast { get; init; }

    /// <summary>The final failures in leases that are still held.</summary>
    public int Failing { get; init; }

    /// <summary>Failures for the report to show ahead of their commit.</summary>
    public IReadOnlyList<FailureNews> News { get; init; } = [];

    /// <summary>What failed outside any lease.</summary>
    public IReadOnlyList<string> Faults { get; init; } = [];

    /// <summary>The node leaves the run, and gives back what it holds.</summary>
    public bool Leave { get; init; }
}

internal sealed record RetryClaim(long Lease, int Count);

internal sealed record FailureNews(string Test, string Text);
