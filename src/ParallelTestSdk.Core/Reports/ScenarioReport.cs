using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.Reports;

/// <summary>One count of the scenarios of all workers, and the failed ones as their feature files name them.</summary>
internal sealed class ScenarioReport(Action<string> print, Lazy<Dictionary<string, ScenarioTitle>> titles)
{
    private const int MostListed = 50;

    private readonly int[] counts = new int[3];
    private readonly HashSet<string> features = [];
    private readonly List<ScenarioTitle> failed = [];

    public void On(RunEvent happened)
    {
        if (
            happened is TestFinished { Result: var result }
            && titles.Value.TryGetValue(result.Test.Method, out var scenario)
        )
        {
            counts[(int)result.Outcome]++;
            features.Add(result.Test.Class);
            (result.Outcome == Outcome.Failed ? failed : null)?.Add(
                scenario with
                {
                    Title = scenario.Title + Example(result.Test, scenario.Title),
                }
            );
        }
        else if (happened is RunFinished && features.Count > 0)
        {
            var parts = Enum.GetValues<Outcome>()
                .Where(outcome => counts[(int)outcome] > 0)
                .Select(outcome => Words.Count(counts[(int)outcome], TestLines.Word(outcome), TestLines.Word(outcome)));
            print(
                $"{Words.Prefix}{Words.Count(counts.Sum(), "scenario")} in {Words.Count(features.Count, "feature")}: {string.Join(", ", parts)}"
            );
            foreach (
                var feature in failed
                    .OrderBy(entry => entry.Feature, StringComparer.Ordinal)
                    .ThenBy(entry => entry.Title, StringComparer.Ordinal)
                    .Take(MostListed)
                    .GroupBy(entry => entry.Feature)
            )
            {
                print($"  Feature: {Words.Safe(feature.Key)}");
                feature.ToList().ForEach(entry => print($"    Scenario: {Words.Safe(entry.Title)}"));
            }

            if (failed.Count > MostListed)
            {
                print($"  and {failed.Count - MostListed} more");
            }
        }
    }

    /// <summary>An outline's row. Its name is the title or the method, and then the values with two that Reqnroll adds.</summary>
    private static string Example(TestEntry test, string title)
    {
        var rest = test.Name.StartsWith(title, StringComparison.Ordinal) ? test.Name[title.Length..] : test.Name;
        var row = rest.IndexOf('(', StringComparison.Ordinal) is >= 0 and var open ? rest[open..] : "";
        var added = row.IndexOf(", __pickleIndex:", StringComparison.Ordinal) is >= 0 and var index
            ? index
            : row.IndexOf(", exampleTags:", StringComparison.Ordinal);
        return row.Length == 0 ? ""
            : added < 0 ? $" {row}"
            : $" {row[..added]})";
    }
}
