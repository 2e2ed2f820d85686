using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Metadata;
using ParallelTestSdk.Core.Planning;
using ParallelTestSdk.Core.Timing;
using ParallelTestSdk.Simulation;

namespace ParallelTestSdk.UnitTests.Dispatch;

public class BalancerTests
{
    private static readonly RecallSupport Skipping = new(_ => true);
    private static readonly RecallSupport Stopping = Skipping with { StopsHost = true };
    private static readonly Machine TwoCpus = new(Cpus: 2, MemoryBytes: 10L << 30);

    /// <summary>Its log gives A to one worker, and the eight others to the second.</summary>
    private static readonly Inventory NineClasses = Suites.Of([
        ("A", 4),
        .. Enumerable.Range(1, 8).Select(number => ($"B{number}", 4)),
    ]);

    private static readonly RuntimeLog NineClassesLog = Suites.Log([
        .. NineClasses.Classes.Select(testClass => (testClass.Name, testClass.Name == "A" ? 8.0 : 1)),
    ]);

    private static readonly Inventory SixtyClasses = Suites.Of([
        .. Enumerable.Range(1, 60).Select(number => ($"C{number:00}", 4)),
    ]);

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void An_idle_worker_takes_over_what_a_wrong_log_gave_to_another(bool stopsHost)
    {
        var run = RunWithWrongLog(stopsHost ? Stopping : Skipping);

        // The eight classes take 32 s in one host.
        Assert.InRange(run.Now, 16, 19);
        Assert.True(run.IsGreen);
        Assert.Equal(NineClasses.Tests, Finished(run).OrderBy(test => test.Key, StringComparer.Ordinal));
        Assert.Empty(run.Events.OfType<Warned>());
        Assert.All(run.Events.OfType<BatchFinished>(), finished => Assert.True(finished.Complete));
        Assert.Equal(NineClasses.Tests.Count, run.Events.OfType<BatchFinished>().Sum(end => end.Batch.Tests.Count));
    }

    [Theory]
    [InlineData(0.05, true)]
    [InlineData(1, false)]
    public void A_small_gain_is_not_worth_another_host_on_full_CPUs(double cpusPerHost, bool moves)
    {
        // Two workers each have two classes that take 3 s, and the third is done at once.
        var inventory = Suites.Of(("A", 1), ("B", 6), ("C", 6), ("D", 6), ("E", 6));
        var log = Suites.Log(("A", 6), ("B", 3), ("C", 3), ("D", 3), ("E", 3));
        var options = Suites.Options("ParallelWorkers=3");
        var plan = new Planner(options, log, new(), SuiteFacts.None, new(3, 1L << 34)).Plan(inventory);

        var run = new SimulatedRun(plan, options, (test, _) => (Fate.Pass, test.Class == "A" ? 0.6 : 0.5))
        {
            Recall = Skipping,
            HostCost = 1,
            CpusPerHost = cpusPerHost,
        }.Run();

        Assert.Equal(moves, ClassesGivenBack(run).Count > 0);
    }

    [Fact]
    public void A_right_log_costs_no_further_host()
    {
        var run = Run(NineClasses, NineClassesLog, Skipping, test => test.Class == "A" ? 2 : 0.25);

        Assert.Equal(2, run.Events.OfType<BatchStarted>().Count());
    }

    [Theory]
    [InlineData(60, true)]
    [InlineData(50, true)]
    [InlineData(30, false)]
    public void A_first_run_deals_whole_shares_if_most_classes_can_move(int movableClasses, bool dealsShares)
    {
        var movable = SixtyClasses.Classes.Take(movableClasses).Select(testClass => testClass.Name).ToHashSet();

        var run = Run(SixtyClasses, new(), new RecallSupport(movable.Contains), _ => 0.1);

        Assert.Equal(dealsShares, run.Events.OfType<BatchStarted>().Count() == 2);
    }

    [Fact]
    public void One_long_unit_for_each_worker_that_cannot_move_does_not_call_for_a_queue()
    {
        Unit[] units =
        [
            .. NineClasses.Classes.Select(one => new Unit(one.Name, one.Tests, one.Name[0] == 'A' ? 1 : 9)),
        ];
        var onlyA = new RecallSupport(name => name == "A");

        Assert.True(onlyA.CanEvenOut(units[..3], workers: 2, SuiteFacts.None));
        Assert.False(onlyA.CanEvenOut(units[..4], workers: 2, SuiteFacts.None));
        Assert.False(RecallSupport.None.CanEvenOut(units[..3], workers: 2, SuiteFacts.None));
    }

    [Theory]
    [InlineData("Runtime")]
    [InlineData("Count")]
    [InlineData("Hash")]
    public void Fixed_shares_that_were_asked_for_stay_fixed(string groupBy)
    {
        var run = RunWithWrongLog(Skipping, $"GroupBy={groupBy}");

        Assert.Equal(2, run.Events.OfType<BatchStarted>().Count());
    }

    [Fact]
    public void Quick_classes_do_not_wait_behind_a_test_that_takes_far_longer_than_logged()
    {
        static double Seconds(TestEntry test) => test == NineClasses.Classes[1].Tests[0] ? 60 : 0.001;

        var run = Run(NineClasses, NineClassesLog, Skipping, Seconds);

        var others = run.Events.OfType<TestFinished>().Where(final => final.Result.Test.Class != "B1");
        Assert.InRange(others.Max(final => final.At), 0, 10);
    }

    [Fact]
    public void A_class_that_the_host_cannot_leave_out_is_never_asked_for()
    {
        var run = RunWithWrongLog(new RecallSupport(name => name is "B7" or "B8"));

        Assert.Equal(["B7", "B8"], ClassesGivenBack(run).Order());
    }

    [Theory]
    [InlineData(false, false, true)]
    [InlineData(true, true, true)]
    [InlineData(true, false, false)]
    public void Classes_that_are_bound_together_stay_in_one_host(bool stopsHost, bool isCollection, bool othersMove)
    {
        var bound = isCollection ? new ClassFacts { Collection = "db" } : new ClassFacts { Locks = ["db"] };
        var facts = new SuiteFacts(new Dictionary<string, ClassFacts> { ["B6"] = bound, ["B8"] = bound });

        var run = Run(NineClasses, NineClassesLog, stopsHost ? Stopping : Skipping, WrongSeconds, facts);

        var batchesOfBound = run
            .Events.OfType<BatchFinished>()
            .Where(finished => finished.Batch.Tests.Any(test => test.Class is "B6" or "B8"));
        Assert.Single(batchesOfBound);
        Assert.Equal(othersMove, ClassesGivenBack(run).Count > 0);
    }

    [Fact]
    public void A_number_that_another_project_frees_late_still_gets_work()
    {
        var options = Suites.Options("ParallelWorkers=2");
        var plan = new Planner(options, NineClassesLog, new(), SuiteFacts.None, TwoCpus).Plan(NineClasses);

        var run = new SimulatedRun(plan, options, (test, _) => (Fate.Pass, WrongSeconds(test)))
        {
            Recall = Skipping,
            HeldUntil = worker => worker == 2 ? 5 : 0,
        }.Run();

        Assert.Contains(run.Events.OfType<BatchStarted>(), started => started.Batch.Worker == 2);
        Assert.InRange(run.Now, 18, 23);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_first_run_grows_while_its_tests_wait(bool canRecall)
    {
        var run = Grow(secondsPerTest: 1, cpusPerHost: 0.02, recall: canRecall ? Skipping : RecallSupport.None);

        // Two workers would need 120 s.
        Assert.InRange(run.Now, 15, canRecall ? 25 : 35);
        Assert.Equal(SixtyClasses.Tests.Count, Finished(run).Count);
        Assert.Equal(
            $"the tests left the CPUs idle, so the run grew to {WorkersOf(run)} workers",
            Assert.Single(run.Events.OfType<Noted>()).Text
        );
    }

    [Theory]
    [InlineData(1, 1, 0, 2)]
    [InlineData(1, 0.3, 0, 6)]
    [InlineData(1, 0.02, 2, 4)]
    [InlineData(0.005, 0.02, 0, 2)]
    [InlineData(10, 0.02, 0, 16)]
    public void Growth_ends_at_the_CPUs_the_memory_the_work_left_or_the_ceiling(
        double secondsPerTest,
        double cpusPerHost,
        long gibPerHost,
        int workers
    ) => Assert.Equal(workers, WorkersOf(Grow(secondsPerTest, cpusPerHost, Skipping, gibPerHost << 30)));

    private static double WrongSeconds(TestEntry test) => test.Class == "A" ? 0.01 : 1;

    private static List<TestEntry> Finished(SimulatedRun run) =>
        [.. run.Events.OfType<TestFinished>().Select(final => final.Result.Test)];

    private static HashSet<string> ClassesGivenBack(SimulatedRun run) =>
        [.. run.Events.OfType<TestsGivenBack>().SelectMany(given => given.Tests).Select(test => test.Class)];

    private static int WorkersOf(SimulatedRun run) =>
        run.Events.OfType<BatchStarted>().DistinctBy(started => started.Batch.Worker).Count();

    private static SimulatedRun RunWithWrongLog(RecallSupport recall, params string[] properties) =>
        Run(NineClasses, NineClassesLog, recall, WrongSeconds, SuiteFacts.None, properties);

    private static SimulatedRun Run(
        Inventory inventory,
        RuntimeLog log,
        RecallSupport recall,
        Func<TestEntry, double> seconds,
        SuiteFacts? facts = null,
        params string[] properties
    )
    {
        facts ??= SuiteFacts.None;
        var options = Suites.Options(["ParallelWorkers=2", .. properties]);
        var planner = new Planner(options, log, new(), facts, TwoCpus)
        {
            CanEvenOut = (units, workers) => recall.CanEvenOut(units, workers, facts),
        };
        var plan = planner.Plan(inventory);
        return new SimulatedRun(plan, options, (test, _) => (Fate.Pass, seconds(test)))
        {
            Recall = recall,
            Facts = facts,
        }.Run();
    }

    private static SimulatedRun Grow(double secondsPerTest, double cpusPerHost, RecallSupport recall, long bytes = 0)
    {
        var planner = new Planner(Suites.Options("ParallelWorkers=2"), new(), new(), SuiteFacts.None, TwoCpus);
        var plan = planner.Plan(SixtyClasses) with { MaxWorkers = 16 };
        return new SimulatedRun(plan, Suites.Options("ParallelWorkers=16"), (_, _) => (Fate.Pass, secondsPerTest))
        {
            Recall = recall,
            Machine = TwoCpus,
            CpusPerHost = cpusPerHost,
            BytesPerHost = bytes,
        }.Run();
    }
}
