using CsCheck;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Impact;
using ParallelTestSdk.Core.Metadata;
using ParallelTestSdk.Core.Options;
using static ParallelTestSdk.UnitTests.Impact.Receipts;

namespace ParallelTestSdk.UnitTests.Impact;

public class ReceiptBookTests
{
    private static readonly ReceiptSet Recorded = After([], Build(), ["AB", "C"]);

    [Fact]
    public void A_change_runs_all_classes_of_the_hosts_that_ran_it()
    {
        Assert.Equal("", MustRun([Recorded], Build()));
        Assert.Equal("A: the method B() changed; B: the method B() changed", MustRun([Recorded], Build("B")));
    }

    [Fact]
    public void Receipts_that_still_hold_outlive_the_runs_that_skip_their_classes()
    {
        var later = After([Recorded], Build("B"), ["A", "B"]);

        Assert.Equal("", MustRun([later], Build("B")));
        Assert.Equal("C: the method C() changed", MustRun([later], Build("B", "C")));
    }

    [Fact]
    public void A_stale_receipt_does_not_pass_for_one_of_the_build_that_saves_the_store()
    {
        var later = After([Recorded], Build("B", "C"), ["C"]);

        Assert.Equal("A: the method B() changed; B: the method B() changed", MustRun([later], Build("B", "C")));
    }

    [Fact]
    public void A_failure_on_one_node_voids_the_receipt_that_another_node_repeats()
    {
        var one = After([Recorded], Build(), ["AB"]);
        var other = After([Recorded], Build(), [], failed: "C");

        Assert.Equal("C: it failed last time", MustRun([one, other], Build()));
        Assert.Equal("C: it failed last time", MustRun([After([one, other], Build(), ["A"])], Build()));
        Assert.Equal("", MustRun([After([one, other], Build(), ["C"])], Build()));
    }

    [Fact]
    public void A_receipt_holds_only_for_the_same_tests()
    {
        var book = new ReceiptBook([Recorded], Inputs, Build());

        var renamed = new TestClass("A", [Suites.Test("A", "T1"), Suites.Test("A", "T2", "(3)")]);

        Assert.Equal("its tests changed", book.Of(renamed).WhyItRuns);
    }

    [Fact]
    public void A_split_class_needs_receipts_for_all_of_its_parts()
    {
        var run = new RunStamp(Generation: 1, Id: 1);
        var half = ReceiptOf(run, "A", tests: 1);
        var otherHalf = half with { Classes = [half.Classes[0] with { Seconds = 2 }] };
        string? WhyWith(params Receipt[][] files) =>
            new ReceiptBook([.. files.Select(file => new ReceiptSet(Inputs, Build(), [.. file], []))], Inputs, Build())
                .Of(Class("A"))
                .WhyItRuns;

        Assert.Null(WhyWith([half, otherHalf]));
        Assert.Equal("only some of its tests have a receipt", WhyWith([half], [half]));
    }

    [Fact]
    public void An_undeclared_file_counts_only_if_it_was_there_and_no_test_writes_it()
    {
        var earlier = Inputs with
        {
            Undeclared = new() { ["plugin.dll"] = 1, ["test.log"] = 1 },
            Written = ["test.log"],
        };
        SuiteInputs Later(ulong plugin) =>
            Inputs with
            {
                Undeclared = new()
                {
                    ["plugin.dll"] = plugin,
                    ["test.log"] = 2,
                    ["new.tmp"] = 1,
                },
            };

        Assert.Null(earlier.ChangeIn(Later(plugin: 1)));
        Assert.Equal("the file plugin.dll in the output folder changed", earlier.ChangeIn(Later(plugin: 2)));
    }

    [Fact]
    public void A_shard_that_starts_after_another_has_saved_deals_the_same_classes()
    {
        var build = Build("C");
        var afterFirstShard = After([Recorded], build, ["C"], shardOf: build.Digest);

        var late = Choose([afterFirstShard], build);

        Assert.True(late.MaySkip("C"));
        Assert.Equal(["A", "B"], late.UnchangedOnAllNodes.Order());
        Assert.Equal(["A", "B"], Choose([Recorded], build).UnchangedOnAllNodes.Order());
    }

    [Fact]
    public void A_failure_in_a_run_without_receipts_runs_its_class_and_its_unit()
    {
        var item = new ConfigItem("ParallelGroup", "pair") { Metadata = { ["Match"] = "A;C", ["Together"] = "true" } };

        var choice = Choose([Recorded], Build(), new() { Groups = [ClassGroup.Read(item)] }, lastFailed: ["C.T1"]);

        Assert.Equal(
            ["it must stay with C", null, "it failed last time"],
            "ABC".Select(name => choice[$"{name}"].WhyItRuns)
        );
    }

    /// <summary>Each step edits some methods back or forth, and runs some classes, of which some fail.</summary>
    [Fact]
    public void No_history_skips_a_class_that_has_not_passed_last_with_its_present_code()
    {
        var some = Gen.Int[0, 7].Select(bits => string.Concat("ABC".Where((_, index) => (bits & (1 << index)) != 0)));
        Gen.Select(some, some, some)
            .Array[1, 8]
            .Sample(
                steps =>
                {
                    List<ReceiptSet> store = [];
                    var passedWithEdit = new Dictionary<char, bool?>();
                    foreach (var (edited, ran, failed) in steps)
                    {
                        var build = Build([.. edited.Select(name => $"{name}")]);
                        var book = new ReceiptBook(store, Inputs, build);
                        var skipped = "ABC".Where(name => book.Of(Class($"{name}")).WhyItRuns is null);
                        Assert.All(skipped, name =>
                            Assert.Equal(edited.Contains(name), passedWithEdit.GetValueOrDefault(name))
                        );

                        string[] hosts = [.. ran.Except(failed).Select(name => $"{name}")];
                        store = [After(store, build, hosts, string.Concat(ran.Intersect(failed)))];
                        foreach (var name in ran)
                        {
                            passedWithEdit[name] = failed.Contains(name) ? null : edited.Contains(name);
                        }
                    }
                },
                seed: "0000000000a7",
                iter: 500
            );
    }

    private static ImpactChoice Choose(
        List<ReceiptSet> store,
        PartTable build,
        IsolationOptions? isolation = null,
        HashSet<string>? lastFailed = null
    ) => new(Suite, new ReceiptBook(store, Inputs, build).Of, SuiteFacts.None, isolation ?? new(), lastFailed ?? []);
}
