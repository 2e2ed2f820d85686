using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.Replay;

/// <summary>Compares a replay with what its script wanted.</summary>
internal static class ReplayCheck
{
    /// <summary>A line for each class that did not run after or beside all the classes that it should have.</summary>
    public static IEnumerable<string> UnmetWants(ReplayScript script, Timeline run)
    {
        foreach (var wants in script.Wants.GroupBy(want => (want.Other, want.Relation)))
        {
            var (testClass, relation) = wants.Key;
            var related = RelatedClasses(run, testClass, relation);
            var missed = wants.Select(want => want.Class).Where(name => !related.Contains(name)).ToList();
            if (missed.Count > 0)
            {
                yield return Describe(Words.FirstFew(missed), relation, testClass);
            }
        }
    }

    /// <summary>The classes that ran before, or beside, this one in any of its hosts.</summary>
    private static HashSet<string> RelatedClasses(Timeline run, string testClass, Relation relation)
    {
        var lastTestInEachHost = run
            .Occurrences.Where(test => test.Class.Name == testClass)
            .GroupBy(test => test.Host)
            .Select(tests => tests.MaxBy(test => test.Test.End)!);
        return lastTestInEachHost
            .SelectMany(test => relation == Relation.Before ? test.EarlierInHost : test.Overlapping)
            .Select(other => other.Name)
            .ToHashSet();
    }

    private static string Describe(string missed, Relation relation, string testClass)
    {
        if (relation == Relation.Before)
        {
            return $"{missed} did not run before {testClass} in its host, as the replay wanted: "
                + "the framework chose another order";
        }

        return $"{missed} did not run beside {testClass}, as the replay wanted: their times did not overlap";
    }
}
