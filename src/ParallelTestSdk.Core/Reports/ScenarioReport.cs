using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.Reports;

/// <summary>
/// Prints one count of the Reqnroll scenarios of all workers, and the failed ones by their titles in the feature files.
/// </summary>
internal sealed class ScenarioReport(Action<string> print, Lazy<Dictionary<string, ScenarioTitle>> titles)
{
    private const int MaxListed = 50;

    private readonly int[] countsByOutcome = new int[3];
    private readonly HashSet<string> features = [];
    private readonly List<ScenarioTitle> failed = [];

    public void On(RunEvent happened)
    {
        if (happened is TestFinished test)
        {
            Count(test.Result);
        }
        else if (happened is RunFinished && features.Count > 0)
        {
            PrintCounts();
            PrintFailures();
        }
    }

    /// <summary>
    /// The values of an outline's row, as a suffix for its title. The row's name is the title or the method, and then
    /// the values in parentheses. Reqnroll adds two values of its own at the end, which are cut off.
    /// </summary>
    private static string ExampleSuffix(TestEntry test, string title)
    {
        var afterTitle = test.Name.StartsWith(title, StringComparison.Ordinal) ? test.Name[title.Length..] : test.Name;
        var valuesStart = afterTitle.IndexOf('(', StringComparison.Ordinal);
        if (valuesStart < 0)
        {
            return "";
        }

        var values = afterTitle[valuesStart..];
        var addedStart = values.IndexOf(", __pickleIndex:", StringComparison.Ordinal);
        if (addedStart < 0)
        {
            addedStart = values.IndexOf(", exampleTags:", StringComparison.Ordinal);
        }

        return addedStart < 0 ? $" {values}" : $" {values[..addedStart]})";
    }

    private void Count(TestResult result)
    {
        if (!titles.Value.TryGetValue(result.Test.Method, out var scenario))
        {
            return;
        }

        countsByOutcome[(int)result.Outcome]++;
        features.Add(result.Test.Class);
        if (result.Outcome == Outcome.Failed)
        {
            failed.Add(scenario with { Title = scenario.Title + ExampleSuffix(result.Test, scenario.Title) });
        }
    }

    private void PrintCounts()
    {
        var parts = new List<string>();
        foreach (var outcome in Enum.GetValues<Outcome>())
        {
            var count = countsByOutcome[(int)outcome];
            if (count > 0)
            {
                var word = OutcomeWords.Of(outcome);
                parts.Add(Words.Count(count, word, word));
            }
        }

        var scenarios = Words.Count(countsByOutcome.Sum(), "scenario");
        print($"{Words.Prefix}{scenarios} in {Words.Count(features.Count, "feature")}: {string.Join(", ", parts)}");
    }

    private void PrintFailures()
    {
        var listed = failed
            .OrderBy(scenario => scenario.Feature, StringComparer.Ordinal)
            .ThenBy(scenario => scenario.Title, StringComparer.Ordinal)
            .Take(MaxListed);
        foreach (var feature in listed.GroupBy(scenario => scenario.Feature))
        {
            print($"  Feature: {Words.Safe(feature.Key)}");
            foreach (var scenario in feature)
            {
                print($"    Scenario: {Words.Safe(scenario.Title)}");
            }
        }

        if (failed.Count > MaxListed)
        {
            print($"  and {failed.Count - MaxListed} more");
        }
    }
}
