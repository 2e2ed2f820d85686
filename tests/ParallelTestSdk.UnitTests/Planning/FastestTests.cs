using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Planning;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.UnitTests.Planning;

public class FastestTests
{
    private const string Fastest = "ParallelWorkers=fastest";

    private static MeasuredSuite Waiting => new MeasuredSuite().Add(classes: 48, seconds: 1.25, cpuSeconds: 0.01);

    private static MeasuredSuite Giant => new MeasuredSuite().Add(1, 40, 0.1).Add(8, 1, 0.01);

    [Theory]
    [InlineData(1, 8)]
    [InlineData(2, 16)]
    [InlineData(16, 64)]
    [InlineData(96, 96)]
    [InlineData(300, 256)]
    public void The_ceiling_follows_the_CPUs(int cpus, int ceiling) =>
        Assert.Equal(ceiling, WorkerCount.Read(Suites.Config("ParallelWorkers=FASTEST").Reader, cpus).Count);

    [Fact]
    public void Tests_that_wait_get_more_workers_than_CPUs_until_starting_them_costs_more()
    {
        var plan = Waiting.Plan(Fastest);

        Assert.InRange(plan.Workers, 8, 13);
        Assert.Equal(0, plan.MaxWorkers);
        Assert.EndsWith("more workers would not pay", plan.How);
        Assert.Equal(2, Waiting.Plan().Workers);
    }

    [Fact]
    public void A_wave_of_hosts_waits_for_the_one_before_to_compile_its_tests()
    {
        static double SecondsOnTenWorkers(double cpuOfClass)
        {
            var suite = new MeasuredSuite().Add(classes: 10, seconds: 20, cpuOfClass);
            var classes = suite.Times.Select(entry => (entry.Key, entry.Value)).ToList();
            var units = classes.ConvertAll(entry => new Unit(entry.Key, [], entry.Value));
            return new Forecast(classes, suite.Profile, cpus: 2).SecondsOn(units, workers: 10);
        }

        // Each of the four waves before the last compiles for a second.
        Assert.InRange(SecondsOnTenWorkers(cpuOfClass: 0.4) - SecondsOnTenWorkers(cpuOfClass: 0), 4, 5);
    }

    [Fact]
    public void Tests_that_compute_get_one_worker_for_each_CPU() =>
        Assert.Equal(2, new MeasuredSuite().Add(48, 1.25, 1.25).Plan(Fastest).Workers);

    [Theory]
    [InlineData(0.2, 0, 6, 13)]
    [InlineData(0.2, 35, 2, 4)]
    [InlineData(0.01, 58, 7, 13)]
    public void What_a_database_server_computes_is_not_waiting_but_an_unrelated_load_is_no_database(
        double cpuOfClass,
        double otherCpu,
        int fewest,
        int most
    )
    {
        var suite = new MeasuredSuite().Add(classes: 48, seconds: 1.25, cpuOfClass);
        suite.Profile.OtherCpu = otherCpu;
        suite.Profile.MachineLoad = otherCpu / 60;

        Assert.InRange(suite.Plan(Fastest).Workers, fewest, most);
    }

    [Fact]
    public void Times_that_too_many_workers_stretched_do_not_call_for_as_many_again()
    {
        var suite = new MeasuredSuite().Add(48, seconds: 6, cpuSeconds: 1);
        suite.Profile.Workers = 12;
        suite.Profile.Load = 1;

        Assert.InRange(suite.Plan(Fastest).Workers, 2, 3);
    }

    [Fact]
    public void Memory_bounds_the_count_and_the_growth()
    {
        var suite = new MeasuredSuite().Add(48, 5, 0.01, peakBytes: 4L << 30);

        Assert.EndsWith("memory holds 4 hosts of 4096 MB", suite.Plan(Fastest).How);
        suite.IsLogged = false;
        Assert.Equal(4, suite.Plan(Fastest).MaxWorkers);
    }

    [Theory]
    [InlineData(true, Fastest)]
    [InlineData(true, Fastest, "GroupBy=Runtime")]
    [InlineData(false, Fastest, "ParallelSplitThreshold=off")]
    [InlineData(false, Fastest, "GroupBy=Hash")]
    [InlineData(false, "ParallelWorkers=auto")]
    public void A_slow_class_is_split_unless_the_user_says_otherwise(bool splits, params string[] properties) =>
        Assert.Equal(splits, Giant.Plan(properties).Units.Count > 9);

    [Fact]
    public void Under_Hash_the_count_does_not_follow_the_times() =>
        Assert.Equal(2, Waiting.Plan(Fastest, "GroupBy=Hash").Shares!.Count);

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_suite_that_this_machine_has_not_measured_starts_with_the_CPUs_and_may_grow(bool isLogged)
    {
        var suite = Waiting;
        suite.Profile = new Profile();
        suite.IsLogged = isLogged;

        var plan = suite.Plan(Fastest);

        Assert.Equal((2, 16), (plan.Workers, plan.MaxWorkers));
        Assert.Null(plan.Shares);
        Assert.EndsWith("one worker for each usable CPU, and up to 16 if the tests wait", plan.How);
        Assert.Equal(0, suite.Plan().MaxWorkers);
        Assert.Equal(0, suite.Plan(Fastest, "GroupBy=Runtime").MaxWorkers);
    }

    [Fact]
    public void Advice_names_the_count_that_fastest_then_takes()
    {
        var workers = Waiting.Plan(Fastest).Workers;

        Assert.Matches(
            $@"^the tests mostly wait \(1% CPU\): ParallelWorkers=fastest would take about .* s, on {workers} workers$",
            Assert.Single(Advise(Waiting, endedAt: 32))
        );
    }

    [Fact]
    public void Advice_must_beat_the_run_that_just_ended()
    {
        Assert.Empty(Advise(Waiting, endedAt: 10));
        Assert.Matches("^one class bounds the run: C0 takes [^P]*$", Assert.Single(Advise(Giant, endedAt: 10)));
    }

    [Fact]
    public void A_piece_with_many_quick_tests_is_not_said_to_bound_the_run()
    {
        var suite = new MeasuredSuite().Add(classes: 1, seconds: 40, cpuSeconds: 0);
        suite.Profile.Methods["C0.T1"] = 35;

        var lines = Advise(suite, endedAt: 22, "ParallelWorkers=2", "ParallelSplitThreshold=auto");

        Assert.DoesNotContain(lines, line => line.Contains("bounds the run", StringComparison.Ordinal));
    }

    [Fact]
    public void A_loaded_machine_is_not_tests_that_wait()
    {
        var suite = Waiting;
        suite.Profile.MachineLoad = 1;
        suite.Profile.OtherCpu = 58;

        Assert.Empty(Advise(suite, endedAt: 32));
    }

    [Fact]
    public void Fastest_is_not_advised_to_do_what_its_next_run_will()
    {
        var (giant, waiting) = (Giant, Waiting);
        giant.IsLogged = waiting.IsLogged = false;

        Assert.Empty(Advise(giant, endedAt: 42, Fastest));
        Assert.Empty(Advise(waiting, endedAt: 32, Fastest));
    }

    private static IEnumerable<string> Advise(MeasuredSuite suite, double endedAt, params string[] properties)
    {
        var run = new RunSpan(FirstBatchAt: 1, endedAt);
        return new Advice(suite.Plan(properties), suite.Profile, suite.Options(properties), suite.Machine, run).Lines();
    }
}
