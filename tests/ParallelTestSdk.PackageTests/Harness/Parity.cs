using System.Text.RegularExpressions;

namespace ParallelTestSdk.PackageTests.Harness;

/// <summary>
/// Compares a run with a plain one. That includes what the tests themselves recorded, since a report can hide a test
/// that ran twice.
/// </summary>
internal static partial class Parity
{
    public static Run ShouldMatch(this Run run, Run plain)
    {
        string[] differences =
        [
            .. Differences("ran", plain.TestNames, run.TestNames),
            .. Differences("reported", Reported(plain), Reported(run)),
            .. Differences("summary", Summaries(plain), Summaries(run)),
            .. Differences("exit code", [$"{plain.ExitCode}"], [$"{run.ExitCode}"]),
        ];
        return run.Should(
            differences.Length == 0,
            $"match the plain run in {plain.Folder}:\n{string.Join('\n', differences.Take(40))}\n"
        );
    }

    /// <summary>Checks that each class ran in one host, and its fixture as often as in the plain run.</summary>
    public static Run ShouldKeepClassesWhole(this Run run, Run plain)
    {
        string[] differences =
        [
            .. run
                .Tests.GroupBy(test => test.Class)
                .Where(tests => tests.DistinctBy(test => test.ProcessId).Count() > 1)
                .Select(tests => $"{tests.Key} ran in several hosts"),
            .. Differences("fixture", ClassFixtures(plain), ClassFixtures(run)),
        ];
        return run.Should(differences.Length == 0, $"keep classes whole:\n{string.Join('\n', differences)}\n");
    }

    private static IEnumerable<string> ClassFixtures(Run run) =>
        run.Records.Select(record => record.Name).Where(name => name.Split(':')[0] is "setup" or "teardown");

    private static IEnumerable<string> Reported(Run run) =>
        run.TrxFiles.SelectMany(trx => trx.Results).Select(Describe);

    private static string Describe(TrxResult result)
    {
        var files = string.Join(", ", result.Attachments);
        var details = $"message '{result.Message}', output '{result.Output}', files [{files}]";
        return Varying().Replace($"{result.FullName}: {result.Outcome}, {details}", "*");
    }

    private static IEnumerable<string> Summaries(Run run) =>
        run
            .TrxFiles.Select(trx => $"TRX {trx.Outcome} {trx.Counters}")
            .Concat(ConsoleTotals().Matches(run.Output).Select(match => match.Value));

    private static IEnumerable<string> Differences(
        string what,
        IEnumerable<string> expected,
        IEnumerable<string> actual
    )
    {
        var plain = expected.ToLookup(item => item);
        var ours = actual.ToLookup(item => item);
        foreach (var item in plain.Concat(ours).Select(items => items.Key).Distinct().Order(StringComparer.Ordinal))
        {
            var plainCount = plain[item].Count();
            var ourCount = ours[item].Count();
            if (plainCount != ourCount)
            {
                yield return $"  {what}: {plainCount} plainly, {ourCount} here: {item[..Math.Min(item.Length, 300)]}";
            }
        }
    }

    // Generated arguments, and the step times that Reqnroll prints.
    [GeneratedRegex(@"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}|(?<=RandomRow\()-?\d+|\(\d+[.,]\ds\)")]
    private static partial Regex Varying();

    [GeneratedRegex(
        @"\w+! +- Failed: +\d+, Passed: +\d+, Skipped: +\d+, Total: +\d+|\n  (total|failed|succeeded|skipped): \d+"
    )]
    private static partial Regex ConsoleTotals();
}
