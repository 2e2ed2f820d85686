using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.Replay;

/// <summary>Compares a replay with what its script wanted.</summary>
internal static class ReplayCheck
{
    /// <summary>A line for each class that missed some of the company it wanted.</summary>
    public static IEnumerable<string> Unmet(ReplayScript script, Timeline run) =>
        from wants in script.Wants.GroupBy(want => (want.Other, want.Relation))
        let met = run
            .Occurrences.Where(seen => seen.Class.Name == wants.Key.Other)
            .GroupBy(seen => seen.Host)
            .Select(tests => tests.MaxBy(seen => seen.Test.End)!)
            .SelectMany(seen => wants.Key.Relation == Relation.Before ? seen.Before : seen.Beside)
            .Select(other => other.Name)
            .ToHashSet()
        let missed = wants.Select(want => want.Class).Where(name => !met.Contains(name)).ToList()
        where missed.Count > 0
        select wants.Key.Relation == Relation.Before
            ? $"{Words.Some(missed)} did not run before {wants.Key.Other} in its host, as the replay wanted: the framework chose another order"
            : $"{Words.Some(missed)} did not run beside {wants.Key.Other}, as the replay wanted: their times did not overlap";
}
