using System.Globalization;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Metadata;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Planning;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Core.Timing;
using ParallelTestSdk.Simulation;

namespace ParallelTestSdk.UnitTests.Dispatch;

public class DispatcherTests
{
    private static readonly Inventory FortyClasses = Suites.Of([
        .. Enumerable.Range(1, 40).Select(number => ($"C{number:00}", 5)),
    ]);

    [Fact]
    public void Whatever_happens_each_test_ends_with_one_result_and_no_real_failure_is_green()
    {
        var runs = Enumerable.Range(1, 1000).Select(seed => (Seed: seed, Chaos: new Chaos(seed))).ToList();

        Assert.All(runs, run => run.Chaos.Check());
        Assert.InRange(runs.Count(run => run.Chaos.Run.IsGreen), 100, 900);
        Assert.InRange(runs.Count(run => run.Chaos.Run.Events.OfType<TestsGivenBack>().Any()), 20, 1000);
        Assert.Contains(runs, run =>
            run.Chaos.Run.IsGreen
            && run.Chaos.Run.Events.OfType<BatchFinished>().Any(batch => batch.End.Death is not null)
        );
    }

    [Fact]
    public void A_queues_batches_shrink_and_a_wrong_estimate_costs_little()
    {
        // Every eighth class takes five times what the log says, and they are all dealt to one worker.
        var log = Suites.Log([.. FortyClasses.Classes.Select(testClass => (testClass.Name, 10.0))]);
        static bool IsUnderestimated(TestEntry test) =>
            int.Parse(test.Class[1..], CultureInfo.InvariantCulture) % 8 == 0;
        SimulatedRun Run(string mode) =>
            Simulate(
                FortyClasses,
                log,
                (test, _) => (Fate.Pass, IsUnderestimated(test) ? 10 : 2),
                "ParallelWorkers=4",
                $"GroupBy={mode}"
            );

        var queue = Run("Queue");
        var planned = Run("Runtime");

        var sizes = queue.Events.OfType<BatchStarted>().Select(started => started.Batch.Tests.Count).ToList();
        Assert.True(sizes[0] >= 4 * sizes[^1], string.Join(' ', sizes));
        Assert.InRange(queue.Now, 150, planned.Now * 0.7);
    }

    [Fact]
    public void The_cap_keeps_a_broken_build_from_running_three_times()
    {
        var executions = 0;
        (Fate, double) CountAndFail(TestEntry test, Batch batch)
        {
            executions++;
            return (Fate.Fail, 1);
        }

        var run = Simulate(FortyClasses, new(), CountAndFail, "ParallelWorkers=4", "ParallelRetries=2");

        Assert.Equal(FortyClasses.Tests.Count + 20, executions);
        Assert.Contains(run.Events, happened =>
            happened is Warned { Text: var text } && text.Contains("ParallelRetryLimit", StringComparison.Ordinal)
        );
        Assert.DoesNotContain(run.Events, happened => happened is WorkerRetired);
    }

    [Fact]
    public void A_broken_worker_is_retired_and_does_not_drain_the_queue_though_the_cap_is_reached()
    {
        var run = Simulate(
            FortyClasses,
            new(),
            (_, batch) => batch.Worker == 3 ? (Fate.Fail, 0.001) : (Fate.Pass, 1),
            "ParallelWorkers=4",
            "ParallelRetries=1",
            "ParallelRetryLimit=5"
        );

        Assert.True(run.IsGreen);
        Assert.Equal(3, Assert.Single(run.Events.OfType<WorkerRetired>()).Worker);
        Assert.Single(run.Events.OfType<BatchStarted>(), started => started.Batch.Worker == 3);
    }

    [Fact]
    public void Restarts_are_bounded_when_every_test_crashes()
    {
        var run = Simulate(FortyClasses, new(), (_, _) => (Fate.Crash, 0.1), "ParallelWorkers=2");

        Assert.InRange(
            run.Events.OfType<BatchStarted>().Count(),
            CrashAnalyzer.MaxDeaths,
            CrashAnalyzer.MaxDeaths + FortyClasses.Classes.Count
        );
        Assert.Equal(
            FortyClasses.Tests.Count,
            run.Events.Count(happened => happened is TestFinished { Result.Outcome: Outcome.Failed })
        );
    }

    private static SimulatedRun Simulate(
        Inventory inventory,
        RuntimeLog log,
        Func<TestEntry, Batch, (Fate, double)> execute,
        params string[] properties
    )
    {
        var options = Suites.Options(properties);
        return new SimulatedRun(
            new Planner(options, log, new(), SuiteFacts.None, new(4, 1L << 34)).Plan(inventory),
            options,
            execute
        ).Run();
    }

    /// <summary>A suite, its options and its faults, all drawn from one seed.</summary>
    private sealed class Chaos
    {
        private readonly List<(TestEntry Test, Fate Fate)> executions = [];
        private readonly Inventory inventory;
        private readonly RunOptions options;
        private readonly HashSet<string> alone;

        public Chaos(int seed)
        {
            var random = new Random(seed);
            T Pick<T>(params T[] values) => values[random.Next(values.Length)];
            inventory = Suites.Of([
                .. Enumerable.Range(1, random.Next(1, 16)).Select(number => ($"C{number}", random.Next(1, 7))),
            ]);
            options = Suites.Options(
                $"ParallelWorkers={random.Next(1, 7)}",
                $"GroupBy={Pick("Auto", "Queue", "Hash", "Count")}",
                $"ParallelRetries={Pick(0, 0, 1, 3)}",
                $"ParallelRetryLimit={Pick(2, 100)}",
                $"ParallelFailFast={Pick(0, 0, 0, 2)}",
                $"ParallelSplitThreshold={Pick("off", "2")}"
            );
            alone = [.. inventory.Classes.Select(testClass => testClass.Name).Where(_ => random.Next(8) == 0)];
            var facts = new SuiteFacts(alone.ToDictionary(name => name, _ => new ClassFacts { Alone = true }));
            var log = Suites.Log([
                .. inventory
                    .Classes.Where(_ => seed % 2 == 0)
                    .Select(testClass => (testClass.Name, random.NextDouble() * 9)),
            ]);
            var brokenRate = Pick(0, 0, 0.05);
            var flakyRate = Pick(0, 0.03, 0.2);
            var brokenWorker = Pick(0, 0, 0, 2);
            var brokenTests = inventory
                .Tests.Where(_ => random.NextDouble() < brokenRate)
                .ToDictionary(test => test, _ => Pick(Fate.Fail, Fate.Crash, Fate.Hang));
            Fate DrawFate(Batch batch)
            {
                if (batch.Worker == brokenWorker)
                {
                    return Fate.Fail;
                }

                return random.NextDouble() < flakyRate ? Pick(Fate.Fail, Fate.Crash, Fate.Hang) : Fate.Pass;
            }

            (Fate, double) Execute(TestEntry test, Batch batch)
            {
                var fate = brokenTests.GetValueOrDefault(test, DrawFate(batch));
                executions.Add((test, fate));
                return (fate, random.NextDouble());
            }

            var held = Pick(0, 0, 3);
            var recall = Pick(
                RecallSupport.None,
                new RecallSupport(_ => true),
                new RecallSupport(name => !name.EndsWith('3')) { StopsHost = true }
            );
            Run = new SimulatedRun(
                new Planner(options, log, new(), facts, new(4, 1L << 34)).Plan(inventory),
                options,
                Execute
            )
            {
                Recall = recall,
                Lag = () => random.Next(3),
                SetUpFails = _ => random.Next(30) == 0,
                HeldUntil = worker => worker % 2 * held,
                CancelAt = random.Next(6) == 0 ? random.NextDouble() * 10 : null,
            }.Run();
        }

        public SimulatedRun Run { get; }

        public void Check()
        {
            var finals = Run.Events.OfType<TestFinished>().ToList();
            Assert.Equal(
                inventory.Tests.Select(test => test.Key).Order(),
                finals.Select(final => final.Result.Test.Key).Order()
            );
            Assert.All(finals.Where(final => final.Result.Outcome == Outcome.Passed), final =>
                Assert.Contains((final.Result.Test, Fate.Pass), executions)
            );
            Assert.All(finals.Where(final => final.Result.Outcome == Outcome.Failed && final.Worker > 0), final =>
                Assert.Contains(executions, ran => ran.Test == final.Result.Test && ran.Fate != Fate.Pass)
            );
            if (Run.IsGreen)
            {
                Assert.All(finals, final => Assert.Equal(Outcome.Passed, final.Result.Outcome));
                Assert.All(executions.GroupBy(ran => ran.Test), same => Assert.Equal(Fate.Pass, same.Last().Fate));
                Assert.True(options.Faults.Retries > 0 || executions.TrueForAll(ran => ran.Fate == Fate.Pass));
            }

            if (executions.TrueForAll(ran => ran.Fate == Fate.Pass))
            {
                Assert.Distinct(executions);
            }

            Assert.DoesNotContain(Run.Events, happened => happened is Warned { Code: WarningCode.SelectionFailed });
            var running = new Dictionary<int, Batch>();
            foreach (var happened in Run.Events)
            {
                if (happened is BatchStarted started)
                {
                    CheckStart(running, started.Batch);
                }
                else if (happened is BatchFinished finished)
                {
                    running.Remove(finished.Batch.Worker);
                }
            }
        }

        private void CheckStart(Dictionary<int, Batch> running, Batch batch)
        {
            var workerWasFree = running.TryAdd(batch.Worker, batch);
            Assert.True(workerWasFree && batch.Worker <= options.Workers.Count);
            Assert.True(
                running.Count == 1 || !running.Values.Any(other => other.Tests.Any(test => alone.Contains(test.Class)))
            );
        }
    }
}
