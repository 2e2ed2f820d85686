namespace ParallelTestSdk.Core.Timing;

/// <summary>How long one run really took, with what is needed to tell whether another is comparable.</summary>
/// <param name="Request">See <see cref="RequestKey"/>.</param>
/// <param name="Workers">0 for the platform's own host.</param>
/// <param name="Seconds">Of all test projects of the command together. Null if the run was red or cut short.</param>
internal sealed record WallTime(string Request, int Workers, double? Seconds)
{
    /// <summary>The tests of all projects of the command.</summary>
    public int Tests { get; init; }

    /// <summary>The sum of the times of this project's classes that ran.</summary>
    public double ClassSeconds { get; init; }

    /// <summary>Other test projects ran at the same time.</summary>
    public bool HadNeighbours { get; init; }

    public bool InOwnHost => Workers == 0;
}

/// <summary>The wall times of the last runs, oldest first.</summary>
internal sealed class WallHistory
{
    /// <summary>A choice that has not run for this long is forgotten, and so gets another chance.</summary>
    public const int MaxRunsOfRequest = 20;

    private const int MaxRuns = 3 * MaxRunsOfRequest;

    /// <summary>A suite has changed when its tests or its times differ by this fraction.</summary>
    private const double MaxChange = 0.2;

    /// <summary>The times of a tiny suite differ by more than a fifth from run to run.</summary>
    private const double MinChangeSeconds = 1;

    public List<WallTime> Runs { get; } = [];

    public static bool TimesDiffer(double earlier, double later) =>
        Math.Abs(later - earlier) > Math.Max(MinChangeSeconds, MaxChange * Math.Min(earlier, later));

    public List<WallTime> Of(string request) => Runs.FindAll(run => run.Request == request);

    public void Add(WallTime run)
    {
        if (run.Seconds is not null && SuiteHasChanged(run))
        {
            Runs.RemoveAll(earlier => earlier.Request == run.Request);
        }

        Runs.Add(run);
        if (Of(run.Request).Count > MaxRunsOfRequest)
        {
            Runs.RemoveAt(Runs.FindIndex(earlier => earlier.Request == run.Request));
        }

        Runs.RemoveRange(0, Math.Max(0, Runs.Count - MaxRuns));
    }

    private bool SuiteHasChanged(WallTime run)
    {
        var green = Of(run.Request).FindAll(earlier => earlier.Seconds is not null);
        if (green.Exists(earlier => Math.Abs(run.Tests - earlier.Tests) > MaxChange * earlier.Tests))
        {
            return true;
        }

        // Classes take longer beside other hosts, so only the times of the same choice are comparable.
        var sameChoice = green.FindAll(earlier => earlier.InOwnHost == run.InOwnHost);
        return sameChoice.Count > 0
            && sameChoice.TrueForAll(earlier => TimesDiffer(earlier.ClassSeconds, run.ClassSeconds));
    }
}
