using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Metadata;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Planning;
using ParallelTestSdk.Core.Replay;
using ParallelTestSdk.Core.SingleHost;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.Runner.Running;

/// <summary>Plans a run with all that its platform and its earlier runs can tell.</summary>
internal sealed class RunPlanning(RunConfig config, RunOptions options, ITestPlatform platform, Profile profile)
{
    /// <returns>Why there is nothing to plan, or null.</returns>
    public string? WhyUnplanned(Discovery discovery)
    {
        var namesTests =
            options.Include is not null || options.Exclude is not null || options.Experiment?.Replay is not null;
        if (discovery.Inventory.Tests.Count > 0 || namesTests)
        {
            return null;
        }

        if (discovery.WhyUnshardable is not null)
        {
            return discovery.WhyUnshardable;
        }

        return platform.IsFiltered ? "discovery found no tests that match the filter" : "discovery found no tests";
    }

    /// <returns>The plan and, for a replay, what gives out its batches.</returns>
    public (Plan Plan, ReplaySource? Replay) Plan(Inventory inventory, SuiteFacts facts, RuntimeLog log)
    {
        if (options.Experiment?.Replay is { } script)
        {
            return ReplayPlanner.Plan(script, inventory, facts);
        }

        var machine = Machine.Current;
        var planner = new Planner(options, log, profile, facts, machine)
        {
            CanEvenOut = (units, workers) =>
                options.Queue is null && platform.Recall(facts).CanEvenOut(units, workers, facts),
            FirstRun = new FirstRun(config, platform.Setting, machine),
            WhySharded = SingleHostChoice.WhySharded(config, options, log, profile, machine),
        };
        return (planner.Plan(inventory), null);
    }
}
