namespace ParallelTestSdk.Tool.Diagnose.Suite;

/// <summary>Finds the fewest other classes with which some classes pass in one host.</summary>
/// <param name="passes">Runs these other classes and the needy ones in one host.</param>
internal sealed class NeededClasses(Func<IReadOnlyList<string>, bool> passes)
{
    /// <param name="candidates">With all of them, the classes are known to pass.</param>
    public List<string> Among(List<string> candidates) =>
        candidates.Count == 0 || passes([]) ? [] : Reduce(candidates, kept: []);

    /// <summary>The classes pass with those kept and all candidates, and fail with only those kept.</summary>
    private List<string> Reduce(List<string> candidates, List<string> kept)
    {
        if (candidates.Count == 1)
        {
            return candidates;
        }

        var first = candidates[..(candidates.Count / 2)];
        var second = candidates[first.Count..];
        if (passes([.. kept, .. first]))
        {
            return Reduce(first, kept);
        }

        var ofSecond = Reduce(second, [.. kept, .. first]);
        List<string> keptNow = [.. kept, .. ofSecond];
        return passes(keptNow) ? ofSecond : [.. Reduce(first, keptNow), .. ofSecond];
    }
}
