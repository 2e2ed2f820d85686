namespace ParallelTestSdk.Core.SharedQueue;

/// <summary>One project's queue at one moment.</summary>
internal sealed record QueueStatus
{
    public int Version { get; init; }

    /// <summary>Changes if the queue is lost and then created again.</summary>
    public string? Id { get; init; }

    /// <summary>The project is one of a solution's, or has several target frameworks.</summary>
    public bool Several { get; init; }

    /// <summary>The time since a node last came or left.</summary>
    public long Quiet { get; init; }

    /// <summary>Null until a node has published the work.</summary>
    public string? Fingerprint { get; init; }

    /// <summary>The node that published the work.</summary>
    public string? Publisher { get; init; }

    /// <summary>Some of the queue's keys are gone.</summary>
    public bool Damaged { get; init; }

    public bool HasTimes { get; init; }

    /// <summary>How often the run has been run again.</summary>
    public int Reruns { get; init; }

    public int Units { get; init; }

    public int Tests { get; init; }

    /// <summary>How many units and retries wait or are leased.</summary>
    public int Open { get; init; }

    /// <summary>How many units and retries wait.</summary>
    public int Waiting { get; init; }

    /// <summary>How many nodes are present: those whose lease time has not run out.</summary>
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

    /// <summary>The time since the work was published, or since the last re-run began.</summary>
    public long Age { get; init; }

    /// <summary>The weight of all published units, except those that run alone.</summary>
    public long Weight { get; init; }

    /// <summary>The sum of <see cref="Commit.Firsts"/>.</summary>
    public int Firsts { get; init; }

    /// <summary>The sum of <see cref="Commit.FirstFailures"/>.</summary>
    public int FirstFailures { get; init; }

    /// <summary>The sum of <see cref="Commit.Weight"/>.</summary>
    public long WeightDone { get; init; }

    /// <summary>The sum of <see cref="Commit.Spent"/>.</summary>
    public long Spent { get; init; }

    public bool IsOver => Fingerprint is not null && (Open == 0 || Stopped > 0);

    public bool Passed => Fingerprint is not null && !Damaged && Open + Failures + Faults + Stopped == 0;
}
