using CsCheck;
using ParallelTestSdk.Tool.Diagnose.Remedies;
using ParallelTestSdk.Tool.Diagnose.Resources;
using ParallelTestSdk.Tool.Diagnose.Suite;

namespace ParallelTestSdk.UnitTests.Diagnosis;

public class SuiteDiagnosisTests
{
    private const string Connection = "Host=db;Username=app;Password=hunter2;Database=shop";

    private static readonly Observation Port = new(0, 0, Sighting.Listened, Port: 5123);
    private static readonly Observation Database = new(0, 0, Sighting.Queried, "shop", "db", 5432);
    private static readonly SuiteSettings ReadsPort = new([new("API_URL") { Value = "http://localhost:5123" }], []);

    [Fact]
    public void Many_classes_on_one_port_get_one_finding_with_its_tried_remedy_and_the_smallest_group() =>
        Assert.Equal(
            """
            6 classes failed beside other workers. Shop.C1.Works failed: boom
              8 classes one at a time, noting what they use: passed
              the failed run with API_URL for each worker: passed
              the suite with a group of 6 classes: passed
            6 classes share port 5123 across workers: Shop.C1, Shop.C2, Shop.C3 and 3 more.
            To give each worker its own port, add to an ItemGroup of the project:
              <ParallelEnv Include="API_URL" Value="http://localhost:{port}" />
            Tried on the failed run's batches: 8 tests ran and none failed, in 5.0 s.
            Or, to run those classes one at a time, add to an ItemGroup of the project:
              <ParallelGroup Include="SharedPort5123" Match="Shop.C1;Shop.C2;Shop.C3;Shop.C4;Shop.C5;Shop.C6" MaxAtOnce="1" />
            Tried: 8 tests ran and none failed, in 8.0 s. The cost: 6.0 s of the tests' 8.0 s stay in one host, however many workers there are.
            """.ReplaceLineEndings("\n"),
            new SharingSuite
            {
                Used = Port,
                Settings = ReadsPort,
                UsedWith = (added, worker) => Has(added, "{port}") ? Port with { Port = 6000 + worker } : null,
            }.Diagnose()
        );

    [Fact]
    public void A_remedy_that_passes_while_the_port_is_still_shared_is_not_believed()
    {
        var printed = new SharingSuite
        {
            Used = Port,
            Settings = ReadsPort,
            IsLuckyInTrials = true,
        }.Diagnose();

        ShouldSay(printed, "Tried API_URL without success: the tests still used the same");
        Assert.DoesNotContain("Tried on the failed run's batches", printed, StringComparison.Ordinal);
    }

    [Fact]
    public void A_port_is_named_even_if_only_the_class_in_the_way_was_seen_on_it()
    {
        var suite = new SharingSuite
        {
            Used = Port,
            Settings = ReadsPort,
            Message = "Address already in use",
            IsSeenOn = worker => worker == 1,
        };

        ShouldSay(suite.Diagnose(), "share port 5123 across workers");
    }

    [Fact]
    public void A_port_in_the_code_gets_a_variable_and_the_code_that_reads_it_and_is_called_untried() =>
        ShouldSay(
            new SharingSuite { Used = Port, Settings = new([], ["5123"]) }.Diagnose(),
            """
              <ParallelEnv Include="TEST_PORT" Value="{port}" />
            and have the tests read it where they name the port now:
              int.Parse(Environment.GetEnvironmentVariable("TEST_PORT") ?? "5123")
            Not tried, since the tests must be changed first.
            """
        );

    [Fact]
    public void A_database_that_the_suite_does_not_create_gets_hooks_and_its_password_is_not_printed()
    {
        var suite = new SharingSuite
        {
            Used = Database,
            Settings = new([new("SHOP_DB") { Value = Connection }], []) { CreatesDatabases = true },
            UsedWith = (added, worker) => Has(added, "{worker}") ? Database with { Name = $"own{worker}" } : null,
            AlsoFails = (_, added, _) => Has(added, "{worker}") && !Has(added, "createdb"),
        };

        var printed = suite.Diagnose();

        ShouldSay(printed, "6 classes share the PostgreSQL database shop at db:5432 across workers");
        ShouldSay(printed, "Value=\"Host=db;Username=app;Password=***;Database=shop_worker{worker}\"");
        ShouldSay(printed, "createdb --template shop $(PgServer) shop_worker$(ParallelWorkerNumber)");
        ShouldSay(printed, "Tried on the failed run's batches: 8 tests ran and none failed");
        Assert.DoesNotContain("hunter2", printed, StringComparison.Ordinal);

        // An experiment must not drop a database that the user may have.
        var withHooks = Assert.Single(suite.Tried, added => Has(added, "dropdb"));
        Assert.DoesNotContain("shop_worker", withHooks, StringComparison.Ordinal);
        Assert.Contains("hunter2", withHooks, StringComparison.Ordinal);
    }

    [Fact]
    public void A_hook_that_cannot_run_does_not_rule_out_the_variable_that_the_suite_reads()
    {
        var printed = new SharingSuite
        {
            Used = Database,
            Settings = new([new("SHOP_DB") { Value = Connection }], []),
            UsedWith = (added, worker) => Has(added, "{worker}") ? Database with { Name = $"own{worker}" } : null,
            AlsoFails = (_, added, _) => Has(added, "{worker}"),
            LacksCreatedb = true,
        }.Diagnose();

        ShouldSay(printed, "the failed run with SHOP_DB and createdb for each worker: a hook failed\n");
        ShouldSay(printed, "<ParallelEnv Include=\"SHOP_DB\"");
        ShouldSay(printed, "It could not be tried, since a hook failed: createdb: not found");
        Assert.DoesNotContain("TEST_DATABASE", printed, StringComparison.Ordinal);
    }

    [Fact]
    public void Advice_that_the_budget_leaves_no_time_for_is_called_untried()
    {
        var printed = new SharingSuite { Used = Port, Settings = ReadsPort }.Diagnose(budget: 18);

        ShouldSay(printed, "Value=\"http://localhost:{port}\" />\nNot tried. The next experiment needs");
        ShouldSay(printed, "The group was not tried.");
    }

    [Fact]
    public void Classes_that_need_a_static_are_grouped_with_the_one_that_sets_it_and_no_other()
    {
        string[] needy = ["Shop.C2", "Shop.C4", "Shop.C5", "Shop.C6"];
        var suite = new SharingSuite
        {
            AlsoFails = (name, _, before) => needy.Contains(name) && !before.Contains("Shop.C1"),
        };

        ShouldSay(
            suite.Diagnose(),
            """
            4 classes fail alone and pass in one host with Shop.C1: Shop.C2, Shop.C4, Shop.C5 and 1 more. They share state, such as a static field.
            To keep them in one host, add to an ItemGroup of the project:
              <ParallelGroup Include="SharedState" Match="Shop.C1;Shop.C2;Shop.C4;Shop.C5;Shop.C6" Together="true" />
            Tried: 8 tests ran and none failed
            """
        );
    }

    [Fact]
    public void Broken_classes_are_not_blamed_on_what_they_share()
    {
        var printed = new SharingSuite { Used = Port, AlsoFails = (_, _, _) => true }.Diagnose();

        ShouldSay(printed, "8 classes fail alone, and with the whole suite in one host");
        Assert.DoesNotContain("<Parallel", printed, StringComparison.Ordinal);
    }

    [Fact]
    public void Exactly_the_needed_classes_are_found() =>
        Gen
            .Bool.Array[1, 40]
            .Sample(
                isNeeded =>
                {
                    var all = isNeeded.Select((_, index) => $"C{index}").ToList();
                    var needed = all.Where((_, index) => isNeeded[index]).ToList();
                    Assert.Equal(needed, new NeededClasses(others => needed.TrueForAll(others.Contains)).Among(all));
                },
                seed: "0000000000001",
                threads: 1
            );

    private static bool Has(string text, string part) => text.Contains(part, StringComparison.Ordinal);

    private static void ShouldSay(string printed, string expected) =>
        Assert.True(Has(printed, expected.ReplaceLineEndings("\n")), printed);
}
