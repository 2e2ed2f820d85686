namespace ParallelTestSdk.PackageTests;

/// <summary>F# allows spaces, dots, commas and brackets in the names of classes and tests.</summary>
public class FSharpTests
{
    private static readonly string[] CommonClasses =
    [
        "Old.Shop.Padded",
        "Shop.Padded",
        @"Shop.Tax rules (old\, new)",
        "Shop.Tax rules (v2)",
    ];

    [Theory]
    [InlineData("FSharpXunit", "Price.rounded")]
    [InlineData("FSharpNUnit", "Sums.adds2", "Sums.adds5")]
    [InlineData("FSharpMSTest", "Tax.symbols")]
    public void Each_test_runs_once_and_a_flaky_one_twice(string stack, params string[] flakyTests)
    {
        var plain = Sample.Named(stack).PlainRun(Scenario.Workers(2)).ShouldPass();
        string[] flaky = ["Padded.space", .. flakyTests];
        var scenario = Scenario
            .Workers(2)
            .GroupBy("Runtime")
            .Option("ParallelRetries", "1")
            .Script([.. flaky.Select(name => $"{name}=fail@first:1")]);

        var run = Sample.Named(stack).Run(scenario).ShouldPass().ShouldBeSharded();

        Assert.Equal(plain.TestNames.Concat(flaky).Order(StringComparer.Ordinal), run.TestNames);
        Assert.Equal(Reported(plain), Reported(run));
        Assert.Equal(LogKeysOf(stack), run.Log.Select(entry => entry.Key).Order(StringComparer.Ordinal));
        if (stack == "FSharpXunit")
        {
            var firstAttempts = run.Tests.DistinctBy(test => test.Name);
            var collection = firstAttempts.Where(test => test.Class is "Price" or "Discount");
            Assert.Single(collection.DistinctBy(test => test.ProcessId));
        }
    }

    [Fact]
    public void NUnit_runs_the_rows_after_a_crash_under_a_filter_with_spaces()
    {
        var scenario = Scenario
            .Workers(2)
            .Filter(@"FullyQualifiedName~number|FullyQualifiedName=Shop.Sums.sum\(1 and 3\)")
            .Script("Sums.adds1=exit:3");

        var run = Sample.Named("FSharpNUnit").Run(scenario).ShouldFail();

        string[] expected =
        [
            "adds one number: Failed",
            "adds two numbers (or 3.0) : Passed",
            "adds two numbers: Passed",
            "sum(1 and 3): Passed",
        ];
        Assert.Equal(expected, Reported(run));
        Assert.Equal(["Sums.adds2", "Sums.adds3", "Sums.adds4"], run.TestNames.Where(name => name != "Sums.adds1"));
    }

    [Theory]
    [InlineData("FSharpXunit")]
    [InlineData("FSharpNUnit")]
    public void One_host_logs_the_same_classes_as_several(string stack)
    {
        var keys = LogKeysOf(stack);
        var scenario = Scenario
            .Workers(2)
            .Option("ParallelWorkers", "auto")
            .Log([.. keys.Select(key => $"{key}:0.01")]);

        var run = Sample.Copy(stack).Run(scenario).ShouldPass().ShouldSay("running in one host");

        Assert.Equal(keys, run.Log.Select(entry => entry.Key).Order(StringComparer.Ordinal));
        Assert.Contains(run.Log, entry => entry.Value != 0.01);
    }

    private static List<string> LogKeysOf(string stack)
    {
        string[] modules = stack switch
        {
            "FSharpXunit" => ["Shop.Price rules", @"Shop.Discounts\, and more"],
            "FSharpNUnit" => ["Shop.Price rules", "Shop.Sums"],
            _ => [],
        };
        return [.. CommonClasses.Concat(modules).Select(name => $"{stack}/{name}").Order(StringComparer.Ordinal)];
    }

    private static IEnumerable<string> Reported(Run run) =>
        run.Trx.Results.Select(result => $"{result.Name}: {result.Outcome}").Order(StringComparer.Ordinal);
}
