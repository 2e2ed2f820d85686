using ParallelTestSdk.Core.Options;

namespace ParallelTestSdk.Tool.Diagnose;

/// <summary>Why a test fails. "Alone" means that its class runs by itself in a new host.</summary>
internal enum FailureCause
{
    Unknown,

    /// <summary>It always fails alone.</summary>
    Broken,

    /// <summary>Its method passes by itself, and fails with the rest of its class.</summary>
    OwnClass,

    /// <summary>It fails alone, and passes after another class in the same host.</summary>
    NeedsEarlierClass,

    /// <summary>It fails after another class in the same host.</summary>
    PollutedInHost,

    /// <summary>It fails while the framework runs another class on another thread.</summary>
    RaceBetweenThreads,

    /// <summary>It fails while another worker runs another class.</summary>
    RaceBetweenWorkers,

    /// <summary>It fails in a new host, after another class has run in an earlier one.</summary>
    PollutedByEarlierHost,

    /// <summary>Alone, it sometimes passes and sometimes fails.</summary>
    Random,
}

/// <summary>Why a test failed, as far as the experiments tell.</summary>
internal sealed record Finding(FailureCause Cause)
{
    /// <summary>The class to blame.</summary>
    public string? Culprit { get; init; }

    /// <summary>How often the test's outcome was the one that the cause predicts.</summary>
    public Rate Effect { get; init; }

    /// <summary>How often the test failed with its class alone in a host.</summary>
    public Rate FailsAlone { get; init; }

    /// <summary>A replay that makes the test fail, if one was found.</summary>
    public ReplayScript? Reproduction { get; init; }

    /// <summary>Sentences for the user: partial results, what was not tried, and why.</summary>
    public IReadOnlyList<string> Remarks { get; init; } = [];

    /// <summary>It fails alone and has passed after some classes, but no one of them was enough.</summary>
    public bool NeedsSeveralClasses { get; init; }

    /// <summary>No other failure can be diagnosed: the time is up, or the user has interrupted.</summary>
    public bool StopsCommand { get; init; }
}
