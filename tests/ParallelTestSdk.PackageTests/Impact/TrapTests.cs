namespace ParallelTestSdk.PackageTests.Impact;

/// <summary>Edits that must run some classes and no others, and what such a run reports.</summary>
public class TrapTests
{
    private static readonly string[] UnchangedClasses = ["Traps.Unrelated", "Traps.WritesIntoBin"];

    private static EditedTraps Traps => EditedTraps.Shared;

    [Theory]
    [InlineData("Method", "the method Parts.Prices.Round(Decimal) changed")]
    [InlineData("AsyncLambda", "the method Parts.Prices.TotalAsync(Decimal[]) changed")]
    [InlineData("Fixture", "the method Traps.Basket..ctor() changed")]
    [InlineData("Constant", "the method Traps.Constant.Holds() changed")]
    [InlineData("ReflectedConstant", "the type Parts.Defaults changed")]
    [InlineData("EnumMember", "the type Parts.State changed")]
    [InlineData("AttributeArgument", "the type Parts.Customer changed")]
    [InlineData("NewOverride", "the type Parts.Card changed")]
    [InlineData("NewTest", "its tests changed")]
    [InlineData("NewRow", "its tests changed")]
    [InlineData("NewClass", "it has no receipt")]
    [InlineData("ProcessStart", "the method Traps.ProcessStart.Holds() starts a process")]
    [InlineData("Database", "the ParallelGroup database has AlwaysRun")]
    public void A_class_that_a_change_breaks_runs_and_the_dry_run_says_why(string trap, string reason) =>
        ShouldBeCaught($"Traps.{trap}", reason);

    /// <summary>Its reason may name any of the types that changed.</summary>
    [Fact]
    public void So_does_a_class_that_finds_a_new_type_by_scanning() => ShouldBeCaught("Traps.Scanning", reason: "");

    [Theory]
    [InlineData("StaticConstructor", "the method Parts.Taxes..cctor() changed")]
    [InlineData("Lazy", "the method Parts.Currencies.Load() changed")]
    [InlineData("Cache", "the method Parts.Stock.Fill(String) changed")]
    public void So_does_a_class_that_used_a_value_which_an_earlier_class_of_its_host_computed(
        string trap,
        string reason
    )
    {
        string[] pair = [$"Pairs.{trap}A", $"Pairs.{trap}B"];
        var hosts = Traps.RecordedPairs.Tests.GroupBy(test => test.ProcessId, test => test.Class);
        Traps.RecordedPairs.Should(
            hosts.Any(host => host.ToHashSet().SetEquals(pair)),
            "give the pair a host to itself"
        );

        Assert.All(pair, name => ShouldBeCaught(name, reason));
    }

    [Theory]
    [InlineData("Traps.Unrelated")]
    [InlineData("Traps.WritesIntoBin")]
    public void A_class_that_no_change_reaches_is_skipped(string name)
    {
        Traps.DryRun.ShouldRunNoTest().ShouldSay($"impact: {name} is skipped");
        Traps.Skipping.Should(!Traps.Skipping.ClassesThatRan().Contains(name), $"not run {name}");
    }

    [Fact]
    public void The_failures_are_those_of_a_plain_run() =>
        Traps.Skipping.ShouldFailOnly([.. Traps.Plain.Trx.FailedTests()]);

    [Fact]
    public void One_line_says_what_must_run_and_one_what_ran_and_what_was_skipped()
    {
        Traps
            .Skipping.ShouldSay("impact: 20 of 22 classes must run: ")
            .ShouldSay("impact: ran 20 classes (22 tests), skipped 2 classes (3 tests), and saved about ");

        Assert.DoesNotContain("saved about 0.0 s", Traps.Skipping.Output, StringComparison.Ordinal);
    }

    [Fact]
    public void The_TRX_file_has_every_test_and_the_reason_on_the_skipped_ones()
    {
        Traps.Skipping.ShouldSkipOnly(UnchangedClasses);

        Assert.Equal(Names(Traps.Plain), Names(Traps.Skipping));
    }

    [Fact]
    public void The_saved_run_marks_the_skipped_tests()
    {
        var tests = LastRuns.SavedEvents(Traps.ProjectFolder, "test");

        var unchanged = tests.FindAll(test => (bool?)test["unchanged"] == true);
        Assert.Equal(Traps.Plain.Trx.Results.Count, tests.Count);
        Assert.Equal(UnchangedClasses, unchanged.Select(test => $"{test["class"]}").Distinct().Order());
        Assert.All(unchanged, test => Assert.Equal("skipped", $"{test["outcome"]}"));
        Assert.All(unchanged, test => Assert.Equal(ImpactRuns.SkipMessage, $"{test["message"]}"));
    }

    [Fact]
    public void Recording_leaves_the_output_folder_as_it_was() => Assert.Equal(Traps.OutputBefore, Traps.OutputAfter);

    private static void ShouldBeCaught(string name, string reason)
    {
        bool Fails(Run run) => run.Trx.Results.Any(result => result.Class == name && result.Outcome == "Failed");

        Traps.Plain.Should(Fails(Traps.Plain), $"fail {name}");
        Traps.Skipping.Should(Fails(Traps.Skipping), $"fail {name}");
        Traps.DryRun.ShouldSay($"impact: {name} runs, since {reason}");
    }

    private static IEnumerable<string> Names(Run run) =>
        run.Trx.Results.Select(result => result.FullName).Order(StringComparer.Ordinal);
}
