using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Metadata;
using ParallelTestSdk.Core.Planning;
using ParallelTestSdk.Core.Reports;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.UnitTests.Timing;

public class HostCostTests
{
    [Fact]
    public void A_run_measures_what_the_forecast_needs_beside_the_classes_times()
    {
        var inventory = Suites.Of(("A", 1), ("B", 1), ("C", 1));
        var inCollection = new ClassFacts { Collection = "Database" };
        var facts = new SuiteFacts(new Dictionary<string, ClassFacts> { ["A"] = inCollection, ["B"] = inCollection });
        var builder = new ProfileBuilder(facts, threads: 1, filtered: false, new Profile());
        builder.On(new RunPlanned(new Plan(inventory, [], Workers: 3, How: "", HasTimes: false), DryRun: false));
        for (var worker = 1; worker <= 3; worker++)
        {
            builder.On(HostThatRuns(inventory.Tests[worker - 1], worker));
        }

        var usage = new CoordinatorUsage(DiscoverySeconds: 1.5, Seconds: 10, CpuSeconds: 1, MachineLoad: 0.75);
        var profile = builder.Build(filter: "", cpus: 2, usage);

        Assert.Equal((3, 1.5, 1, 2), (profile.Workers, profile.Discovery, profile.RelayCpu, profile.HostCpu));
        Assert.Equal(5, profile.OtherCpu!.Value, precision: 2);
        Assert.Equal(["A:A", "B:A"], profile.Bonds.Select(bond => $"{bond.Key}:{bond.Value.Unit}").Order());
    }

    /// <summary>It uses 1.5 CPU seconds before its test, one in it, and half a second after it.</summary>
    private static BatchFinished HostThatRuns(TestEntry test, int worker)
    {
        var journal = new HostJournal { Opened = 0, Closed = 10 };
        journal.Tests.Add(new TestSpan(test, start: 2) { End = 9 });
        journal.Usage.AddRange([new(0, 0.5, 0), new(2, 1.5, 0), new(9, 2.5, 0), new(10, 3, 0)]);
        var batch = new Batch(Id: worker, worker, [test], Seconds: 0);
        return new BatchFinished(batch, new BatchEnd(null, journal), Complete: true);
    }
}
