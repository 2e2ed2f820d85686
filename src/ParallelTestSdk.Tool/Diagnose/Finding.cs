using ParallelTestSdk.Core.Options;

namespace ParallelTestSdk.Tool.Diagnose;

internal enum Cause
{
    Unknown,

    /// <summary>It fails whenever its class runs alone.</summary>
    Broken,

    /// <summary>It passes by itself, and fails with the rest of its class.</summary>
    OwnClass,

    /// <summary>It fails alone, and passes after another class.</summary>
    Needs,

    /// <summary>It fails after another class in the same host.</summary>
    After,

    /// <summary>It fails while the framework runs another class on another thread.</summary>
    Threads,

    /// <summary>It fails while another worker runs another class.</summary>
    Beside,

    /// <summary>It fails in a new host, after another class has run in an earlier one.</summary>
    Leftover,

    Random,
}

/// <summary>In how many of some runs a thing was seen.</summary>
internal readonly record struct Rate(int Seen, int Runs)
{
    public bool Always => Runs > 0 && Seen == Runs;

    public Rate Add(bool seen) => new(Seen + (seen ? 1 : 0), Runs + 1);

    /// <summary>How many tries see it at least once, 19 times in 20, up to a limit.</summary>
    public int TriesToSee(int limit) =>
        Always ? 1
        : Seen == 0 ? limit
        : Math.Clamp((int)Math.Ceiling(Math.Log(0.05) / Math.Log(1 - ((double)Seen / Runs))), 1, limit);

    /// <summary>Fisher's exact test: the odds that chance put all sightings among these runs, and none among so many others.</summary>
    public double OddsAgainst(int cleanRuns)
    {
        var odds = 1.0;
        for (var index = 0; index < Seen; index++)
        {
            odds *= (double)(Runs - index) / (Runs + cleanRuns - index);
        }

        return odds;
    }
}

/// <summary>Why a test failed, as far as the experiments tell.</summary>
internal sealed record Finding(Cause Cause)
{
    /// <summary>The class to blame.</summary>
    public string? Culprit { get; init; }

    /// <summary>How often the cause had its effect.</summary>
    public Rate Effect { get; init; }

    /// <summary>How often the test failed with its class alone in a host.</summary>
    public Rate Alone { get; init; }

    /// <summary>What makes the test fail, if anything did.</summary>
    public ReplayScript? Reproduction { get; init; }

    /// <summary>What is known short of a cause, what was not tried, and why; each a sentence.</summary>
    public IReadOnlyList<string> Remarks { get; init; } = [];

    /// <summary>No time is left for other failures.</summary>
    public bool EndsAll { get; init; }
}

/// <summary>No further experiment can be made. The message is a sentence for the user.</summary>
internal sealed class ExperimentException(string message) : Exception(message)
{
    /// <summary>Nor can one be made for another test: the time is up.</summary>
    public bool IsFinal { get; init; }
}
