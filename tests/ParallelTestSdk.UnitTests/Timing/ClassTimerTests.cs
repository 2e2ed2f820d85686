using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Metadata;
using ParallelTestSdk.Core.Planning;
using ParallelTestSdk.Core.Reports;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.UnitTests.Timing;

public class ClassTimerTests
{
    private static readonly SuiteFacts Facts = new(
        new Dictionary<string, ClassFacts>
        {
            ["SetUp"] = new() { HasSetup = true },
            ["TearDown"] = new() { HasTeardown = true },
        }
    );

    [Fact]
    public void The_wait_before_a_class_is_its_fixture() =>
        Assert.Equal("A=1 SetUp=10 B=1", Times(threads: 1, closed: 13, ("A", 1, 2), ("SetUp", 12, 12), ("B", 12, 13)));

    [Fact]
    public void The_wait_after_a_class_with_a_teardown_is_its_own() =>
        Assert.Equal("TearDown=11 A=1", Times(threads: 1, closed: 13, ("TearDown", 1, 2), ("A", 12, 13)));

    [Fact]
    public void The_last_class_has_its_teardown() =>
        Assert.Equal("A=1 TearDown=10", Times(threads: 1, closed: 12, ("A", 1, 2), ("TearDown", 2, 2)));

    [Fact]
    public void The_first_class_has_its_fixture_but_not_the_hosts_start() =>
        Assert.Equal("SetUp=10", Times(threads: 1, closed: 11, ("SetUp", 11, 11)));

    [Fact]
    public void A_fixture_shows_though_another_thread_ran_tests_meanwhile() =>
        Assert.Equal(
            "A=4 B=5 SetUp=10 C=2",
            Times(threads: 2, closed: 13, ("A", 1, 5), ("B", 5, 10), ("SetUp", 11, 11), ("C", 11, 13))
        );

    [Fact]
    public void Classes_that_overlap_share_the_cpu_time_and_see_the_peak()
    {
        var journal = Journal(closed: 5, ("A", 1, 5), ("B", 3, 5));
        journal.Usage.AddRange([
            new UsageSample(At: 1, CpuSeconds: 0, Bytes: 10),
            new UsageSample(At: 3, CpuSeconds: 2, Bytes: 30),
            new UsageSample(At: 5, CpuSeconds: 6, Bytes: 20),
        ]);

        var classes = new ClassTimer(Facts, threads: 2).Time(journal, usualStartup: 1);

        Assert.Equal([4, 2], classes.Select(span => span.CpuSeconds));
        Assert.Equal(30, journal.PeakBetween(1, 5));
    }

    [Fact]
    public void Tests_that_are_put_off_to_the_end_do_not_charge_their_class_with_the_wait()
    {
        var journal = Journal(
            closed: 7,
            ("A", 1, 2),
            ("SetUp", 1, 2),
            ("B", 2, 3),
            ("A", 3, 4),
            ("SetUp", 4, 5),
            ("B", 5, 7)
        );
        var tests = journal.Tests.Select(span => span.Test).DistinctBy(test => test.Key).ToList();
        var measurements = new ProfileBuilder(Facts, threads: 1, filtered: false, new Profile());
        measurements.On(
            new RunPlanned(new Plan(new Inventory("", tests), [], Workers: 1, "", HasTimes: false), DryRun: false)
        );
        measurements.On(
            new BatchFinished(new Batch(1, Worker: 1, tests, 0), new BatchEnd(null, journal), Complete: true)
        );

        var classes = measurements.Build(filter: "", cpus: 2).Classes;

        Assert.Equal([2, 2, 3], [classes["A"].Seconds, classes["SetUp"].Seconds, classes["B"].Seconds]);
    }

    [Fact]
    public void A_gap_in_which_nothing_else_ran_belongs_to_its_class() =>
        Assert.Equal("A=5", Times(threads: 1, closed: 6, ("A", 1, 2), ("A", 5, 6)));

    private static string Times(int threads, double closed, params (string Class, double Start, double End)[] tests) =>
        string.Join(
            ' ',
            new ClassTimer(Facts, threads)
                .Time(Journal(closed, tests), usualStartup: 1)
                .Select(span => $"{span.Name}={span.To - span.From}")
        );

    private static HostJournal Journal(double closed, params (string Class, double Start, double End)[] tests)
    {
        var journal = new HostJournal { Opened = 0, Closed = closed };
        journal.Tests.AddRange(
            tests.Select(test => new TestSpan(Suites.Test(test.Class, "T"), test.Start) { End = test.End })
        );
        return journal;
    }
}
