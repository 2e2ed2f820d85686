namespace ParallelTestSdk.Core.Dispatch;

/// <summary>The classes that an idle worker should take over from a busy one.</summary>
/// <param name="SecondsSaved">How much sooner the later of the two is expected to end.</param>
internal sealed record RecallChoice(List<string> Classes, double SecondsSaved)
{
    /// <summary>A smaller gain is within the error of the estimates, and not worth a host's CPU time.</summary>
    private const double MinGainInHostCosts = 0.5;

    /// <summary>
    /// Behind a class that will take this long, even one that is expected to be quick is better off in a new host: that
    /// starts it sooner, and the estimate may be wrong.
    /// </summary>
    private const double LongClassInHostCosts = 2;

    /// <param name="candidates">The classes that the busy host may give back.</param>
    /// <param name="mayTakeAll">The busy host has other work. Else taking all would only move the batch.</param>
    /// <param name="hostCost">The seconds that a new host needs before its first test.</param>
    /// <param name="stopsHost">The busy worker too needs a new host, for any classes that it keeps.</param>
    /// <returns>Null if moving classes would not pay.</returns>
    public static RecallChoice? Make(
        List<WaitingClass> candidates,
        bool mayTakeAll,
        BatchOutlook outlook,
        double hostCost,
        bool stopsHost
    )
    {
        var maxClasses = mayTakeAll ? candidates.Count : candidates.Count - 1;
        if (maxClasses <= 0)
        {
            return null;
        }

        double EndOfBoth(double movedSeconds, int movedClasses)
        {
            var restart = stopsHost && movedClasses < candidates.Count ? hostCost : 0;
            return Math.Max(hostCost + movedSeconds, outlook.TotalSeconds - movedSeconds + restart);
        }

        var classes = new List<string>();
        double seconds = 0;
        foreach (var candidate in candidates.OrderByDescending(candidate => candidate.Weight))
        {
            var withCandidate = seconds + (candidate.Weight * outlook.SecondsPerWeight);
            if (
                classes.Count < maxClasses
                && EndOfBoth(withCandidate, classes.Count + 1) < EndOfBoth(seconds, classes.Count)
            )
            {
                classes.Add(candidate.Name);
                seconds = withCandidate;
            }
        }

        var saved = outlook.TotalSeconds - EndOfBoth(seconds, classes.Count);
        var pays = saved > MinGainInHostCosts * hostCost || outlook.CurrentSeconds > LongClassInHostCosts * hostCost;
        return pays && classes.Count > 0 ? new RecallChoice(classes, saved) : null;
    }
}
