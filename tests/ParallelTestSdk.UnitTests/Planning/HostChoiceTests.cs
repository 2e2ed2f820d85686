using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Planning;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.UnitTests.Planning;

/// <summary>Series of runs, in which each choice takes a given time. A 1 is one host, and an S is sharded.</summary>
public class HostChoiceTests
{
    private const string Request = "request";

    private readonly RunConfig config = Suites.Config($"RequestKey={Request}");

    private static MeasuredSuite Serial => new MeasuredSuite().Add(classes: 60, seconds: 1, cpuSeconds: 0.2);

    /// <summary>The forecast gives workers a gain of about a fifth.</summary>
    private static MeasuredSuite Doubtful => new MeasuredSuite().Add(1, 30, 3).Add(8, 1, 0.1);

    [Fact]
    public void A_suite_that_clearly_gains_never_pays_for_a_trial() =>
        Assert.Equal(new string('S', 50), Runs(Serial, 50, oneHost: 60, sharded: 35));

    [Theory]
    [InlineData(32, 36, "S11111")]
    [InlineData(40, 33, "S1SSSS")]
    public void A_doubtful_suite_tries_one_host_once(double oneHost, double sharded, string expected) =>
        Assert.Equal(expected, Runs(Doubtful, 6, oneHost, sharded));

    [Fact]
    public void The_first_line_gives_the_reason()
    {
        var suite = Doubtful;
        Runs(suite, 1, oneHost: 32, sharded: 36);
        Assert.Equal("a trial, to compare with 36.0 s on 2 workers", Choose(suite).Why);

        Runs(suite, 1, oneHost: 32, sharded: 36);
        Assert.Equal("it took 32.0 s in one host, and 36.0 s on 2 workers", Choose(suite).Why);
    }

    [Fact]
    public void A_first_run_in_one_host_is_followed_by_workers_where_they_pay()
    {
        var suite = Serial;
        Record(suite, workers: 0, seconds: 60);

        Assert.Equal("SSSS", Runs(suite, 4, oneHost: 60, sharded: 35));
    }

    [Fact]
    public void Workers_get_a_trial_that_the_plan_honours_though_the_forecast_is_within_its_margin()
    {
        var suite = new MeasuredSuite().Add(1, 60, 3).Add(5, 0.9, 0.1);
        Record(suite, workers: 0, seconds: 66);

        var choice = Choose(suite);
        var plan = suite.Plan(choice.Why, suite.Options());

        Assert.False(choice.InOwnHost);
        Assert.Equal((2, "grouped by runtime; a trial, to compare with 66.0 s in one host"), (plan.Workers, plan.How));
        Assert.Equal(1, suite.Plan().Workers);
    }

    [Fact]
    public void Workers_that_could_save_next_to_nothing_get_no_trial()
    {
        var suite = new MeasuredSuite().Add(1, 60, 3).Add(3, 1, 0.1);
        Record(suite, workers: 0, seconds: 64);

        Assert.Equal("111", Runs(suite, 3, oneHost: 64, sharded: 66));
    }

    [Theory]
    [InlineData(35, "SSSS")]
    [InlineData(70, "S111")]
    public void A_loss_that_the_forecast_cannot_explain_must_happen_twice(double sharded, string expected)
    {
        var suite = Serial;
        Record(suite, workers: 0, seconds: 60);
        Record(suite, workers: 2, seconds: 70);

        Assert.Equal(expected, Runs(suite, 4, oneHost: 60, sharded));
    }

    [Fact]
    public void A_loser_gets_another_chance_after_twenty_runs()
    {
        var suite = Doubtful;
        Record(suite, workers: 2, seconds: 50);

        Assert.Equal(new string('1', 20) + "SSS", Runs(suite, 23, oneHost: 40, sharded: 33));
    }

    [Fact]
    public void A_trial_that_was_red_is_not_repeated() =>
        Assert.Equal("S1SS", Runs(Doubtful, 4, oneHost: null, sharded: 36));

    [Fact]
    public void Serial_projects_that_run_side_by_side_go_back_to_one_host_each() =>
        Assert.Equal("S1111", Runs(Serial, 5, oneHost: 63, sharded: 70, hadNeighbours: true));

    [Fact]
    public void The_longest_project_of_a_solution_pays_for_no_trial() =>
        Assert.Equal("SSS", Runs(Serial, 3, oneHost: 63, sharded: 45, hadNeighbours: true));

    [Fact]
    public void A_tiny_project_is_not_sharded_by_the_noise_of_its_solution()
    {
        var suite = new MeasuredSuite().Add(4, 0.01, 0.01);
        config.Request = new TestRequest("Shop.sln", "Debug", "");
        Record(suite, workers: 2, seconds: 100);

        Assert.Equal("1111", Runs(suite, 4, oneHost: 110, sharded: 100));
    }

    [Fact]
    public void Times_of_another_request_or_of_another_log_do_not_count()
    {
        var suite = Doubtful;
        Runs(suite, 2, oneHost: 32, sharded: 36);
        Assert.True(Choose(suite).InOwnHost);

        config.RequestKey = "with coverage";
        Assert.False(Choose(suite).InOwnHost);

        config.RequestKey = Request;
        suite.Profile.LoggedSeconds = 20;
        Assert.False(Choose(suite).InOwnHost);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_collection_or_a_marker_that_holds_most_classes_leaves_workers_nothing_to_gain(bool alone)
    {
        var suite = Serial;
        foreach (var name in suite.Times.Keys.Skip(2))
        {
            suite.Profile.Bonds[name] = new ClassBond(alone ? name : "C2", alone);
        }

        Assert.True(Choose(suite).InOwnHost);
    }

    [Theory]
    [InlineData(1.2, true)]
    [InlineData(1.0, false)]
    public void The_frameworks_threads_count_once_it_has_been_seen_to_use_them(double overlap, bool inOwnHost)
    {
        var suite = new MeasuredSuite().Add(1, 30, 3).Add(25, 1, 0.1);
        suite.Profile.Threads = 2;
        suite.Profile.Overlap = overlap;

        Assert.Equal(inOwnHost, Choose(suite).InOwnHost);
    }

    [Theory]
    [InlineData(30, 1, 0)]
    [InlineData(1, 50, 0)]
    [InlineData(1, 1, 110)]
    public void Measured_costs_of_sharding_count(double discovery, double hostCpu, double relayCpu)
    {
        var suite = Serial;
        (suite.Profile.Discovery, suite.Profile.HostCpu, suite.Profile.RelayCpu) = (discovery, hostCpu, relayCpu);

        Assert.True(Choose(suite).InOwnHost);
    }

    [Fact]
    public void Fastest_leaves_one_host_to_split_a_lone_class_but_not_for_a_tiny_suite()
    {
        var lone = new MeasuredSuite().Add(1, 40, 0.1);

        Assert.True(Choose(lone).InOwnHost);
        Assert.False(Choose(lone, "ParallelWorkers=fastest").InOwnHost);
        Assert.True(Choose(new MeasuredSuite().Add(4, 0.01, 0.01), "ParallelWorkers=fastest").InOwnHost);
        lone.Profile = new Profile();
        Assert.False(Choose(lone, "ParallelWorkers=fastest").InOwnHost);
    }

    private static void Record(MeasuredSuite suite, int workers, double? seconds, bool hadNeighbours = false) =>
        suite.Profile.Walls.Add(new WallTime(Request, workers, seconds) { HadNeighbours = hadNeighbours });

    private HostChoice Choose(MeasuredSuite suite, params string[] properties) =>
        HostChoice.Of(config, suite.Options(properties), suite.Times, suite.Profile, suite.Machine);

    private string Runs(MeasuredSuite suite, int count, double? oneHost, double sharded, bool hadNeighbours = false)
    {
        var choices = "";
        for (var run = 0; run < count; run++)
        {
            var inOwnHost = Choose(suite).InOwnHost;
            choices += inOwnHost ? '1' : 'S';
            Record(suite, inOwnHost ? 0 : 2, inOwnHost ? oneHost : sharded, hadNeighbours);
        }

        return choices;
    }
}
