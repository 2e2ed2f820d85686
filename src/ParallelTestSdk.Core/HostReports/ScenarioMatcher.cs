using System.Globalization;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Reports;

namespace ParallelTestSdk.Core.HostReports;

/// <summary>
/// Finds the final result of each pickle, which is Cucumber's word for a scenario or one row of an outline. Messages
/// do not name the test, so this goes by titles, and leaves unmatched what they do not tell apart.
/// </summary>
internal sealed class ScenarioMatcher
{
    private readonly IReadOnlyDictionary<string, ScenarioTitle> titles;
    private readonly Dictionary<string, TestFinished> resultByPickle = [];
    private readonly HashSet<string> notCounted = [];

    /// <param name="declarations">Each document and pickle once, in Reqnroll's order.</param>
    /// <param name="titles">By test method.</param>
    public ScenarioMatcher(
        IReadOnlyList<Envelope> declarations,
        RunResults run,
        IReadOnlyDictionary<string, ScenarioTitle> titles
    )
    {
        this.titles = titles;
        var finals = run.Finals.Where(final => titles.ContainsKey(final.Result.Test.Method)).ToList();
        var finalsByTitle = finals.ToLookup(final => KeyOf(final.Result.Test));
        var reported = run.Hosts.SelectMany(host => host.Reported).Select(result => result.Test);
        var reportedByTitle = reported.Where(test => titles.ContainsKey(test.Method)).ToLookup(KeyOf);
        foreach (var pickles in ReadPickles(declarations).GroupBy(pickle => pickle.Key))
        {
            Match([.. pickles], finalsByTitle[pickles.Key], reportedByTitle[pickles.Key]);
        }

        var matched = resultByPickle.Values.ToHashSet<TestFinished>(ReferenceEqualityComparer.Instance);
        Unmatched = finals.FindAll(final => !matched.Contains(final));
    }

    /// <summary>The final results of scenarios for which no pickle was found.</summary>
    public List<TestFinished> Unmatched { get; }

    public TestFinished? ResultOf(string pickleId) => resultByPickle.GetValueOrDefault(pickleId);

    /// <summary>A host ran it, but another node has retried it, or it only came along with other tests.</summary>
    public bool DoesNotCount(string pickleId) => notCounted.Contains(pickleId);

    /// <summary>
    /// Only letters and digits count, and a last "Feature" does not. For a framework whose attributes lack a title we
    /// know only the generated name.
    /// </summary>
    private static string Key(string feature, string scenario)
    {
        static string Letters(string text) => string.Concat(text.Where(char.IsLetterOrDigit)).ToUpperInvariant();

        return $"{Regex.Replace(Letters(feature), "(FEATURE)+$", "")} {Letters(scenario)}";
    }

    /// <summary>Reqnroll passes a row its pickle's place in the feature, as the last argument but the tags.</summary>
    private static int? RowOf(TestEntry test)
    {
        const string Argument = """(?:__pickleIndex: |[,(]\s*)"?([0-9]{1,9})"?(?=[,)])""";
        var match = Regex.Match(test.Name, Argument, RegexOptions.RightToLeft);
        return match.Success ? int.Parse(match.Groups[1].Value, CultureInfo.InvariantCulture) : null;
    }

    private static List<Pickle> ReadPickles(IReadOnlyList<Envelope> declarations)
    {
        var keyByScenario = new Dictionary<string, string>();
        foreach (var document in declarations.Where(message => message.Kind == "gherkinDocument"))
        {
            var feature = document.Body["feature"];
            foreach (var scenario in ScenariosIn(feature))
            {
                keyByScenario[$"{scenario["id"]}"] = Key($"{feature!["name"]}", $"{scenario["name"]}");
            }
        }

        var pickles = new List<Pickle>();
        foreach (
            var feature in declarations.Where(message => message.Kind == "pickle").GroupBy(pickle => pickle["uri"])
        )
        {
            var place = 0;
            foreach (var pickle in feature)
            {
                // The nodes are the scenario and, for an outline, the row.
                var nodes = pickle.Body["astNodeIds"]!.AsArray();
                var key = keyByScenario.GetValueOrDefault($"{nodes[0]}", "");
                pickles.Add(new Pickle(pickle["id"]!, key, Row: nodes.Count > 1 ? place : null));
                place++;
            }
        }

        return pickles;
    }

    private static IEnumerable<JsonNode> ScenariosIn(JsonNode? featureOrRule)
    {
        foreach (var child in featureOrRule?["children"]?.AsArray() ?? [])
        {
            if (child?["scenario"] is { } scenario)
            {
                yield return scenario;
            }

            foreach (var inRule in ScenariosIn(child?["rule"]))
            {
                yield return inRule;
            }
        }
    }

    private string KeyOf(TestEntry test) => Key(titles[test.Method].Feature, titles[test.Method].Title);

    /// <summary>Matches the pickles and the results that share their titles.</summary>
    private void Match(List<Pickle> pickles, IEnumerable<TestFinished> finals, IEnumerable<TestEntry> reported)
    {
        var isOutline = pickles.Exists(pickle => pickle.Row is not null);
        int? Row(TestEntry test) => isOutline ? RowOf(test) : null;

        var finalsByRow = finals.ToLookup(final => Row(final.Result.Test));
        var reportedRows = reported.Select(Row).ToHashSet();
        foreach (var twins in pickles.GroupBy(pickle => pickle.Row))
        {
            var mayHaveFinal = finalsByRow.Contains(twins.Key) || finalsByRow.Contains(null);
            if (twins.ToList() is [var pickle] && finalsByRow[twins.Key].ToList() is [var final])
            {
                resultByPickle[pickle.Id] = final;
            }
            else if (!mayHaveFinal && reportedRows.Contains(twins.Key))
            {
                notCounted.UnionWith(twins.Select(twin => twin.Id));
            }
        }
    }

    private sealed record Pickle(string Id, string Key, int? Row);
}
