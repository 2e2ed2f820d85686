using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.UnitTests.Timing;

public sealed class WallTimeTests : IDisposable
{
    private static readonly WallTime Earlier = new("key", Workers: 2, Seconds: 30) { Tests = 100, ClassSeconds = 50 };

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData(2, 110, 55, 2)]
    [InlineData(0, 100, 35, 2)]
    [InlineData(0, 125, 50, 1)]
    [InlineData(2, 100, 65, 1)]
    [InlineData(2, 100, 35, 1)]
    public void A_changed_suite_forgets_its_times(int workers, int tests, double classSeconds, int kept)
    {
        var history = new WallHistory();
        history.Add(Earlier);

        history.Add(Earlier with { Workers = workers, Tests = tests, ClassSeconds = classSeconds });

        Assert.Equal(kept, history.Runs.Count);
    }

    [Fact]
    public void A_run_that_was_cut_short_or_had_another_request_changes_no_suite()
    {
        var history = new WallHistory();
        history.Add(Earlier);

        history.Add(Earlier with { Seconds = null, Tests = 3 });
        history.Add(Earlier with { Request = "filtered", Tests = 3 });

        Assert.Equal(Earlier, history.Runs[0]);
    }

    [Fact]
    public void The_profile_keeps_them_and_the_costs()
    {
        const string Text =
            "# ParallelTestSdk profile, format 1\n"
            + "workers\t2.000\nthreads\t4.000\ndiscovery\t1.500\nhost-cpu\t0.900\nrelay-cpu\t0.300\n"
            + "other-cpu\t7.000\nmachine-load\t0.600\nlogged\t50.000\n"
            + "wall\tkey\t2\t30.000\t100\t50.000\talone\nwall\tkey\t0\t-\t3\t1.000\tbeside\n"
            + "# class\tname\twall s\tfixture s\tCPU s\tpeak bytes\ttests\textent\n"
            + "bond\tA\tA\talone\nbond\tC\tB\tbeside\n";

        var profile = Profile.Parse(Text);

        Assert.Equal(Earlier, profile.Walls.Runs[0]);
        Assert.Equal(Text, profile.Format());
    }

    [Theory]
    [InlineData(105, true, 25.0, true)]
    [InlineData(200, true, 40.0, false)]
    [InlineData(105, false, null, true)]
    public void A_solution_takes_the_time_in_which_any_of_its_projects_ran(
        double otherStarts,
        bool otherPassed,
        double? seconds,
        bool hadNeighbours
    )
    {
        var (own, other) = (Project("own"), Project("other"));
        var measured = new Profile { InOwnHost = true };
        measured.Classes["A"] = new ClassTime(18, 0, 1, 0, Tests: 5, Whole: true);
        TimingHistory.Record(own, measured);

        SessionTimes.Leave(own, from: 100, to: 120, measured, passed: true);
        SessionTimes.Leave(other, otherStarts, otherStarts + 20, measured, otherPassed);
        SessionTimes.Record(own);

        var profile = Profile.Read(own.ProfilePath);
        var expected = new WallTime("key", 0, seconds)
        {
            Tests = 10,
            ClassSeconds = 18,
            HadNeighbours = hadNeighbours,
        };
        Assert.Equal(expected, Assert.Single(profile.Walls.Runs));
        Assert.Equal(18, profile.LoggedSeconds);
    }

    [Theory]
    [InlineData(false, "Collectors=XPlat Code Coverage", "")]
    [InlineData(false, "Filter=Category=Quick", "")]
    [InlineData(false, "ParallelWorkers=fastest", "")]
    [InlineData(false, "Verbosity=quiet", "--coverage")]
    [InlineData(false, "Verbosity=quiet", "--filter-class A")]
    [InlineData(true, "Verbosity=quiet", "--results-directory today --coverage-output today.xml")]
    public void Coverage_and_filters_make_another_request(bool isSame, string property, string arguments)
    {
        var usual = RequestKey.Of(Suites.Config(), Suites.Options(), []);

        var key = RequestKey.Of(Suites.Config(property), Suites.Options(property), arguments.Split(' '));

        Assert.Equal(isSame, key == usual);
    }

    private RunConfig Project(string name)
    {
        var config = Suites.Config("RequestKey=key", $"TargetPath={name}.dll");
        config.StateFolder = folder[name];
        config.SessionFolder = folder["session"];
        return config;
    }
}
