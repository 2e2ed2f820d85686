using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Quarantine;
using ParallelTestSdk.Extensibility;
using ParallelTestSdk.Runner.Quarantine;

namespace ParallelTestSdk.UnitTests.Quarantine;

/// <summary>Which test an entry stands for, and when one that stands for none is told.</summary>
public sealed class EntryNameTests : IDisposable
{
    private static readonly Inventory Suite = new(
        "Shop",
        [
            Suites.Printed("Shop.Cart", "Checkout"),
            Suites.Printed("Shop.Cart", "Works"),
            Suites.Printed("Shop.Cart", "Rows"),
            Suites.Printed("Shop.Search", "Works"),
            new TestEntry("named", "Shop.Search", "Shop.Search.Ranks", "the best come first"),
        ]
    );

    /// <summary>The results have a row in place of the method that discovery listed.</summary>
    private static readonly TestEntry[] Results =
    [
        .. Suite.Tests.Where(test => test.Name != "Rows"),
        new("row", "Shop.Cart", "Shop.Cart.Rows", "Rows (1)"),
    ];

    private readonly TempFolder folder = new();
    private QuarantineScope scope = new(Suite);

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("Checkout", "Shop.Cart.Checkout")]
    [InlineData("the best come first", "Shop.Search.the best come first")]
    [InlineData("Shop.Search.the\u00A0best come first", "Shop.Search.the best come first")]
    [InlineData("Rows (1)", "Shop.Cart.Rows (1)")]
    [InlineData("Shop.Cart.Rows (1)", "Shop.Cart.Rows (1)")]
    public void A_printed_name_excuses_its_one_test(string entry, string test)
    {
        var run = Open(Entries.Of(entry, assembly: ""));

        Assert.Equal([test], Excused(run));
        Assert.Empty(Warnings(run, Results));
    }

    [Fact]
    public void A_name_of_several_tests_excuses_none()
    {
        var run = Open(Entries.Of("Works"));

        Assert.Empty(Excused(run));
        Assert.Equal(
            [
                "the quarantine entry 'Works' excuses nothing, since 2 tests have that name; "
                    + "write one in full: Shop.Cart.Works, Shop.Search.Works",
            ],
            Warnings(run, Results)
        );
    }

    [Theory]
    [InlineData("Checkout", false, true)]
    [InlineData("Checkout", true, false)]
    [InlineData("the best come first", false, false)]
    public void Under_a_filter_only_the_name_of_a_method_without_a_namesake_counts(
        string entry,
        bool hasNamesake,
        bool excuses
    )
    {
        scope = scope with { IsFiltered = true, HasNamesake = _ => hasNamesake };

        var run = Open(Entries.Of(entry), Entries.Of("Shop.Filtered.Out"));

        Assert.Equal(excuses, Excused(run).Count == 1);
        Assert.Equal(excuses ? 0 : 1, Warnings(run, Results).Count);
    }

    [Theory]
    [InlineData(nameof(A_name_of_several_tests_excuses_none), false)]
    [InlineData(nameof(Namesake.A_printed_name_excuses_its_one_test), true)]
    public void Namesakes_are_found_in_the_assembly(string method, bool hasNamesake)
    {
        var config = Suites.Config($"TargetPath={GetType().Assembly.Location}");

        var read = QuarantineScopes.Of(config, Entries.Options("list.json"), Suite, filtered: true);

        Assert.Equal(hasNamesake, read.HasNamesake(Suites.Printed(GetType().FullName!, method)));
    }

    [Fact]
    public void In_a_shared_list_a_short_name_needs_its_assembly()
    {
        var withForeignEntry = Open(Entries.Of("Checkout", assembly: ""), Entries.Of("Any", "Billing"));
        scope = scope with { MayBeShared = () => true };
        var withoutAssembly = Open(Entries.Of("Checkout", assembly: ""));

        Assert.Empty(Excused(withForeignEntry));
        Assert.Empty(Excused(withoutAssembly));
        Assert.EndsWith("or give the entry the assembly Shop", Assert.Single(Warnings(withoutAssembly, Results)));
        Assert.Equal(["Shop.Cart.Checkout"], Excused(Open(Entries.Of("Checkout", "Shop"))));
    }

    [Theory]
    [InlineData("list.json", "Billing.Tests", "", true)]
    [InlineData("list.json", "Checks", "<PackageReference Include=\"NUnit\" />", true)]
    [InlineData("list.json", "Billing", "<LangVersion>latest</LangVersion>", false)]
    [InlineData("Shop.Tests/list.json", "Billing.Tests", "", false)]
    public void A_file_outside_the_project_is_shared_with_the_other_test_projects(
        string list,
        string other,
        string otherText,
        bool isShared
    )
    {
        Directory.CreateDirectory(folder[".git"]);
        Directory.CreateDirectory(folder[other]);
        folder.Write($"{other}/{other}.csproj", otherText);
        var projectFolder = Directory.CreateDirectory(folder["Shop.Tests"]).FullName;
        var project = Path.GetFullPath(folder.Write("Shop.Tests/Shop.Tests.csproj", ""));
        var config = Suites.Config($"ProjectFolder={projectFolder}", $"ProjectPath={project}");

        var read = QuarantineScopes.Of(config, Entries.Options(Path.GetFullPath(folder[list])), Suite, filtered: false);

        Assert.Equal(isShared, read.MayBeShared());
    }

    [Theory]
    [InlineData("Shop.Cart.Chekout", "; the nearest name is 'Shop.Cart.Checkout'")]
    [InlineData("cart.checkout", "; the nearest name is 'Shop.Cart.Checkout'")]
    [InlineData("Shop.Cart.Rows", "; the nearest name is 'Shop.Cart.Rows (1)'")]
    [InlineData("Rows (2)", "; the nearest name is 'Shop.Cart.Rows (1)'")]
    [InlineData("Shop.Search.Ranks", "; the nearest name is 'Shop.Search.the best come first'")]
    [InlineData("Billing.Invoice.Due", "")]
    public void An_entry_that_matches_no_test_gets_the_nearest_name(string entry, string hint) =>
        Assert.Equal(
            [$"the quarantine entry '{entry}' matches no test of Shop{hint}"],
            Warnings(Open(Entries.Of(entry, assembly: "")), Results)
        );

    [Fact]
    public void Of_a_shared_list_only_what_is_meant_for_this_project_is_told()
    {
        scope = scope with { MayBeShared = () => true };

        var run = Open(
            Entries.Of("Billing.Invoice.Due", assembly: ""),
            Entries.Of("Shop.Cart.Gone", "Billing"),
            Entries.Of("Shop.Crat.Checkout", assembly: ""),
            Entries.Of("Shop.Cart.Works", "Shop.dll")
        );

        Assert.Equal(
            [
                "the quarantine entry 'Shop.Cart.Works' is for the assembly Shop.dll; did you mean Shop?",
                "the quarantine entry 'Shop.Crat.Checkout' matches no test of Shop; "
                    + "the nearest name is 'Shop.Cart.Checkout'",
            ],
            Warnings(run, Results)
        );
    }

    [Fact]
    public void A_shard_says_nothing_of_the_classes_that_others_run()
    {
        var run = Open(Entries.Of("Shop.Cart.Checkout"), Entries.Of("Shop.Cart.Rows (1)"));

        Assert.Empty(Warnings(run, Results.Where(test => test.Class == "Shop.Search")));
    }

    [Fact]
    public void A_test_that_another_target_framework_may_have_is_not_missed()
    {
        scope = scope with { HasManyFrameworks = true };

        Assert.Empty(Warnings(Open(Entries.Of("Shop.Cart.OnlyOnWindows")), Results));
    }

    [Fact]
    public void A_recording_run_counts_on_the_entry_with_the_short_name()
    {
        var run = Open(Entries.Of("Checkout", passes: 3));

        run.Observe("Shop.Cart.Checkout", passed: true, lastFailure: null);
        run.Close();

        Assert.Equal(["Shop/Checkout|||4|"], Entries.Text(QuarantineFile.Read(folder["list.json"])));
    }

    private static List<string> Excused(QuarantineRun run)
    {
        var attempts = Array.ConvertAll(Results, test => new TestAttempt(
            test.FullName,
            test.Class,
            [],
            1,
            AttemptOutcome.Failed,
            ""
        ));
        Array.ForEach(attempts, run.Handler.Handle);
        return
        [
            .. attempts.Where(attempt => attempt.Outcome == AttemptOutcome.Skipped).Select(attempt => attempt.Name),
        ];
    }

    private static List<string> Warnings(QuarantineRun run, IEnumerable<TestEntry> reported)
    {
        reported.ToList().ForEach(run.NoteReported);
        return [.. run.RefusedNames(), .. run.UnmatchedNames()];
    }

    private QuarantineRun Open(params QuarantineEntry[] entries)
    {
        QuarantineFile.Write(folder["list.json"], entries);
        var options = Entries.Options(folder["list.json"], "Record=true");
        return QuarantineRun.Open(options, "Shop.dll", warn: Assert.Fail, scope: scope);
    }

    private static class Namesake
    {
        [System.ComponentModel.Description("Any attribute may make a method a test.")]
        public static void A_printed_name_excuses_its_one_test() { }
    }
}
