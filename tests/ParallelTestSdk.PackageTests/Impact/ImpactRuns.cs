namespace ParallelTestSdk.PackageTests.Impact;

/// <summary>Scenarios with <c>ParallelImpact</c>, and checks of what they ran and skipped.</summary>
internal static class ImpactRuns
{
    public const string SkipMessage = "Unchanged since it passed (ParallelImpact=skip).";

    /// <summary>With no runtime log, each class of a small sample has a host, and so a receipt, to itself.</summary>
    public static Scenario Recording => Scenario.Workers(2).Option("ParallelImpact", "record");

    public static Scenario Skipping => Scenario.Workers(2).Option("ParallelImpact", "skip");

    /// <summary>The cheapest way to run many classes, for a run whose own receipts do not matter.</summary>
    public static Scenario InOneHost(this Scenario scenario) =>
        scenario.Option("ParallelWorkers", "1").GroupBy("Count");

    /// <summary>Goes by what the tests themselves recorded, not by a report.</summary>
    public static List<string> ClassesThatRan(this Run run) => Sorted(run.Tests.Select(test => test.Class));

    public static List<string> FailedTests(this Trx trx) =>
        Sorted(trx.Results.Where(result => result.Outcome == "Failed").Select(result => result.FullName));

    public static List<string> UnchangedClasses(this Trx trx) =>
        Sorted(trx.Results.Where(IsUnchanged).Select(result => result.Class));

    public static Run ShouldRunOnly(this Run run, params string[] classes) =>
        run.ShouldHave("run", classes, run.ClassesThatRan());

    public static Run ShouldFailOnly(this Run run, params string[] tests) =>
        run.ShouldFail().ShouldHave("fail", tests, run.Trx.FailedTests());

    public static Run ShouldSkipOnly(this Run run, params string[] classes) =>
        run.ShouldHave("report as unchanged", classes, run.Trx.UnchangedClasses());

    public static Run ShouldNotWarn(this Run run) =>
        run.Should(!run.Output.Contains("PTS11", StringComparison.Ordinal), "not warn");

    private static bool IsUnchanged(TrxResult result) => result is { Outcome: "NotExecuted", Message: SkipMessage };

    private static Run ShouldHave(this Run run, string verb, string[] expected, List<string> actual) =>
        run.Should(
            Sorted(expected).SequenceEqual(actual),
            $"{verb} [{string.Join(", ", expected)}], not [{string.Join(", ", actual)}]"
        );

    private static List<string> Sorted(IEnumerable<string> names) =>
        [.. names.Distinct().Order(StringComparer.Ordinal)];
}
