using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Metadata;
using ParallelTestSdk.Core.Planning;
using ParallelTestSdk.Simulation;

namespace ParallelTestSdk.UnitTests.Dispatch;

/// <summary>Seeded runs, each made once as it is, and once with an exception in a part of our own.</summary>
public class OwnFaultSimulationTests
{
    private const int Seeds = 250;

    [Theory]
    [InlineData(nameof(OwnPart.Workers))]
    [InlineData(nameof(OwnPart.Thread))]
    [InlineData(nameof(OwnPart.Platform))]
    public void An_exception_at_any_moment_is_named_and_each_test_still_ends_with_one_result(string name)
    {
        var part = Enum.Parse<OwnPart>(name);
        var runs = Enumerable.Range(1, Seeds).Select(seed => Simulate(seed, part)).ToList();

        Assert.All(runs, pair =>
        {
            Assert.Equal([part], pair.Faulty.Thrown);
            Assert.Equal(Keys(pair.Healthy), Keys(pair.Faulty));
            Assert.Single(pair.Faulty.Events.OfType<RunFailed>(), fault =>
                fault.Text.Contains($"{part} threw as told", StringComparison.Ordinal)
            );
            Assert.Subset(Passed(pair.Healthy), Passed(pair.Faulty));
        });
        Assert.Contains(runs, pair => pair.Healthy.IsGreen);
    }

    [Fact]
    public void A_report_that_throws_at_any_moment_changes_nothing_but_for_a_warning()
    {
        var runs = Enumerable.Range(1, Seeds).Select(seed => Simulate(seed, OwnPart.Report));

        Assert.All(runs, pair =>
        {
            Assert.Single(pair.Faulty.Events.OfType<Warned>(), warning => warning.Code == "PTS104");
            Assert.Equal(pair.Healthy.IsGreen, pair.Faulty.IsGreen);
            Assert.Equal(Outcomes(pair.Healthy), Outcomes(pair.Faulty));
        });
    }

    [Fact]
    public void A_failure_that_awaited_its_retry_stands_and_a_generated_row_stands_in_for_a_listed_one()
    {
        var suite = Suites.Of(("A", 3));
        var generated = new TestEntry("another key", "A", suite.Tests[1].Method, "another name");
        using var faults = new OwnFaults();
        var verdict = new GuardedVerdict(_ => { }, faults);
        verdict.On(new AttemptFailed(new TestResult(suite.Tests[0], Outcome.Failed, Message: "first"), 2, 1));
        verdict.On(new TestFinished(new TestResult(generated, Outcome.Passed), 1));

        var results = verdict.MissingResults(suite, "it broke");

        Assert.Equal(
            [
                (suite.Tests[0], Outcome.Failed, "first"),
                (suite.Tests[2], Outcome.Failed, "This test has no result, since it broke."),
            ],
            results.Select(final => (final.Result.Test, final.Result.Outcome, final.Result.Message))
        );
    }

    private static IEnumerable<(string Key, Outcome Outcome)> Outcomes(SimulatedRun run) =>
        run.Events.OfType<TestFinished>().Select(final => (final.Result.Test.Key, final.Result.Outcome)).Order();

    private static IEnumerable<string> Keys(SimulatedRun run) => Outcomes(run).Select(test => test.Key);

    private static HashSet<string> Passed(SimulatedRun run) =>
        [.. Outcomes(run).Where(test => test.Outcome == Outcome.Passed).Select(test => test.Key)];

    private static (SimulatedRun Healthy, SimulatedRun Faulty) Simulate(int seed, OwnPart part)
    {
        var uses = 0;
        bool CountUse(OwnPart used)
        {
            uses += used == part ? 1 : 0;
            return false;
        }

        var healthy = Simulate(seed, CountUse);
        var fatalUse = new Random(seed).Next(uses) + 1;
        uses = 0;
        var faulty = Simulate(seed, used =>
        {
            CountUse(used);
            return used == part && uses == fatalUse;
        });
        return (healthy, faulty);
    }

    private static SimulatedRun Simulate(int seed, Predicate<OwnPart> throws)
    {
        var random = new Random(seed);
        T Pick<T>(params T[] values) => values[random.Next(values.Length)];
        var inventory = Suites.Of([
            .. Enumerable.Range(1, random.Next(1, 10)).Select(number => ($"C{number}", random.Next(1, 6))),
        ]);
        var options = Suites.Options(
            $"ParallelWorkers={random.Next(1, 5)}",
            $"GroupBy={Pick("Queue", "Count")}",
            $"ParallelRetries={Pick(0, 2)}",
            $"ParallelFailFast={Pick(0, 0, 2)}"
        );
        var failureRate = Pick(0, 0.05, 0.3);
        (Fate, double) Execute(TestEntry test, Batch batch)
        {
            var fate = random.NextDouble() < failureRate ? Pick(Fate.Fail, Fate.Crash, Fate.Hang) : Fate.Pass;
            return (fate, random.NextDouble());
        }

        var plan = new Planner(options, new(), new(), SuiteFacts.None, new(4, 1L << 34)).Plan(inventory);
        return new SimulatedRun(plan, options, Execute)
        {
            Lag = () => random.Next(3),
            CancelAt = random.Next(6) == 0 ? random.NextDouble() * 10 : null,
            Throws = throws,
        }.Run();
    }
}
