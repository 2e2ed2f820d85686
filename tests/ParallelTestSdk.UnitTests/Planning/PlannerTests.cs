using CsCheck;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Metadata;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Planning;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.UnitTests.Planning;

public class PlannerTests
{
    private static readonly Machine FourCpus = new(Cpus: 4, MemoryBytes: 16L << 30);
    private static readonly Inventory Eight = Suites.Of([.. "ABCDEFGH".Select(letter => ($"{letter}", 4))]);

    [Fact]
    public void Every_plan_holds_each_test_once_whatever_the_order_of_discovery() =>
        Gen.Select(
                Gen.Select(Gen.Int[1, 9], Gen.Double[0, 30], (tests, seconds) =>
                    (Tests: tests, Seconds: seconds)
                ).Array[1, 30],
                Gen.Int[1, 9],
                Gen.OneOfConst("Auto", "Runtime", "Count", "Hash", "Queue"),
                Gen.OneOfConst("off", "auto", "5")
            )
            .Sample(
                (classes, workers, mode, split) =>
                {
                    var inventory = Suites.Of([.. classes.Select((entry, index) => ($"C{index}", entry.Tests))]);
                    var log = Suites.Log([.. classes.Select((entry, index) => ($"C{index}", entry.Seconds))]);
                    string[] options =
                    [
                        $"ParallelWorkers={workers}",
                        $"GroupBy={mode}",
                        $"ParallelSplitThreshold={split}",
                    ];

                    var reversedInventory = new Inventory(Suites.Assembly, inventory.Tests.Reverse());

                    var plan = Plan(inventory, log, new Profile(), options);
                    var reversed = Plan(reversedInventory, log, new Profile(), options);

                    var units = plan.Shares?.SelectMany(share => share) ?? plan.Units;
                    Assert.Equal(
                        inventory.Tests.Select(test => test.Key).Order(),
                        units.SelectMany(unit => unit.Tests).Select(test => test.Key).Order()
                    );
                    Assert.Equal(
                        units.Select(unit => unit.Name),
                        (reversed.Shares?.SelectMany(share => share) ?? reversed.Units).Select(unit => unit.Name)
                    );
                    Assert.InRange(plan.Workers, 1, workers);
                },
                seed: "0000000000b1",
                iter: 300
            );

    [Theory]
    [InlineData(5, 0.01, 1, 4, "one worker for each usable CPU")]
    [InlineData(0.01, 0.01, 1, 1, "too little to pay")]
    [InlineData(5, 5, 4, 1, "one host already keeps the CPUs busy")]
    public void Auto_takes_as_many_workers_as_pay(double seconds, double cpu, double overlap, int workers, string why)
    {
        var profile = Measured(seconds, cpu);
        profile.Overlap = overlap;

        var plan = Plan(Eight, LogOf(profile), profile);

        Assert.Equal(workers, plan.Workers);
        Assert.Contains(why, plan.How, StringComparison.Ordinal);
    }

    [Fact]
    public void Auto_starts_no_more_hosts_than_memory_holds_but_a_count_is_honoured()
    {
        var profile = Measured(seconds: 5, cpu: 0.01, peak: 6L << 30);

        Assert.Equal(2, Plan(Eight, LogOf(profile), profile).Workers);
        Assert.Equal(8, Plan(Eight, LogOf(profile), profile, "ParallelWorkers=8").Workers);
    }

    [Theory]
    [InlineData("Auto", 0.01, 6, 6)]
    [InlineData("Auto", 0.5, 7, 5)]
    [InlineData("Runtime", 0.5, 6, 6)]
    public void Auto_gives_less_to_the_workers_that_start_in_a_later_wave(
        string mode,
        double startup,
        int first,
        int last
    )
    {
        var inventory = Suites.Of([.. Enumerable.Range(0, 48).Select(index => ($"C{index}", 1))]);
        var log = Suites.Log([.. inventory.Classes.Select(entry => (entry.Name, 0.5))]);

        var shares = Plan(
            inventory,
            log,
            new Profile { Startup = startup },
            "ParallelWorkers=8",
            $"GroupBy={mode}"
        ).Shares!;

        Assert.Equal([first, first, first, first, last, last, last, last], shares.Select(share => share.Count));
    }

    [Fact]
    public void Tests_that_mostly_wait_are_told_how_many_workers_would_pay()
    {
        var profile = Measured(seconds: 20, cpu: 0.1);

        var advice = Advise(Plan(Eight, LogOf(profile), profile), profile, Suites.Options());

        Assert.Contains("ParallelWorkers=fastest would take about", Assert.Single(advice), StringComparison.Ordinal);
    }

    [Fact]
    public void A_slow_class_is_split_by_its_methods_times_and_each_piece_pays_for_the_fixture()
    {
        var profile = WithOneSlowClass();

        var pieces = Plan(Eight, LogOf(profile), profile, "ParallelWorkers=2", "ParallelSplitThreshold=auto")
            .Units.Where(unit => unit.Name[0] == 'A')
            .ToList();

        Assert.Equal(
            ["A.T1", "A.T2 A.T3 A.T4"],
            pieces.Select(piece => string.Join(' ', piece.Tests.Select(test => test.Method)))
        );
        Assert.All(pieces, piece => Assert.Equal(34, piece.Seconds, 3));
    }

    [Fact]
    public void An_ordered_class_is_never_split_and_a_class_that_bounds_the_run_is_named()
    {
        var profile = WithOneSlowClass();
        var ordered = new SuiteFacts(new Dictionary<string, ClassFacts> { ["A"] = new() { Ordered = true } });

        Assert.Equal(
            8,
            new Planner(Suites.Options("ParallelSplitThreshold=1"), LogOf(profile), profile, ordered, FourCpus)
                .Plan(Eight)
                .Units.Count
        );
        Assert.Matches(
            "^one class bounds the run: A .* ParallelWorkers=fastest would split it and take about 3",
            Assert.Single(Advise(Plan(Eight, LogOf(profile), profile), profile, Suites.Options()))
        );
    }

    [Fact]
    public void Markers_that_bound_the_run_are_named()
    {
        var profile = Measured(seconds: 5, cpu: 5);
        var options = Suites.Options("ParallelWorkers=4");
        var facts = new SuiteFacts("ABC".ToDictionary(letter => $"{letter}", _ => new ClassFacts { Alone = true }));

        var plan = new Planner(options, LogOf(profile), profile, facts, FourCpus).Plan(Eight);

        Assert.StartsWith(
            "markers bound the run: classes that must run alone take 15",
            Advise(plan, profile, options).First(),
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void The_last_runs_failures_can_go_first()
    {
        var profile = Measured(seconds: 5, cpu: 0);
        profile.Failed.Add("G.T2");

        Assert.Equal("G", Assert.Single(Plan(Eight, LogOf(profile), profile, "ParallelLastFailed=first").First).Name);
    }

    private static IEnumerable<string> Advise(Plan plan, Profile profile, RunOptions options) =>
        new Advice(plan, profile, options, FourCpus, new RunSpan(FirstBatchAt: 1, EndedAt: 70)).Lines();

    private static Profile WithOneSlowClass()
    {
        var profile = Measured(seconds: 1, cpu: 0);
        profile.Classes["A"] = new ClassTime(
            Seconds: 64,
            FixtureSeconds: 4,
            CpuSeconds: 0,
            PeakBytes: 0,
            Tests: 4,
            Whole: true
        );
        profile.Methods["A.T1"] = 30;
        profile.Methods["A.T2"] = 10;
        profile.Methods["A.T3"] = 10;
        profile.Methods["A.T4"] = 10;
        return profile;
    }

    private static Profile Measured(double seconds, double cpu, long peak = 1 << 20)
    {
        var profile = new Profile();
        foreach (var testClass in Eight.Classes)
        {
            profile.Classes[testClass.Name] = new ClassTime(
                seconds,
                FixtureSeconds: 0,
                cpu,
                peak,
                Tests: 4,
                Whole: true
            );
        }

        return profile;
    }

    private static RuntimeLog LogOf(Profile profile) =>
        Suites.Log([.. profile.Classes.Select(entry => (entry.Key, entry.Value.Seconds))]);

    private static Plan Plan(Inventory inventory, RuntimeLog log, Profile profile, params string[] options) =>
        new Planner(Suites.Options(options), log, profile, SuiteFacts.None, FourCpus).Plan(inventory);
}
