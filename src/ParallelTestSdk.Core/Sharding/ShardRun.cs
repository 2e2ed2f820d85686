using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Metadata;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Planning;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.Core.Sharding;

/// <summary>A node's part in a sharded run of one project: it picks the node's tests, and leaves what <c>merge</c> needs.</summary>
internal sealed class ShardRun
{
    /// <summary>Names a folder in which a dry run leaves the project's units, for <c>parallel-tests plan</c>.</summary>
    public const string ListingVariable = "PARALLEL_TEST_SDK_UNITS";

    /// <summary>VSTest would fail an empty shard for it, so it is turned off there, kept in the config, and applied to the whole project here.</summary>
    public const string NoTestsSetting = "RunConfiguration/TreatNoTestsAsError";

    private readonly RunConfig config;
    private readonly Shard shard;
    private readonly Func<string, string?> setting;
    private readonly Action<RunEvent> emit;
    private readonly List<PlannedUnit>? planned;
    private readonly string? listingFolder;
    private bool hasTests;

    /// <param name="setting">Reads the platform's run settings.</param>
    /// <param name="variables">Looks up an environment variable.</param>
    public ShardRun(
        RunConfig config,
        RunOptions options,
        Func<string, string?> variables,
        Func<string, string?> setting,
        Action<RunEvent> emit
    )
    {
        (this.config, Options, shard, this.setting, this.emit) = (config, options, options.Shard!.Shard, setting, emit);
        listingFolder = options.DryRun ? variables(ListingVariable) : null;
        var plan = ShardPlan.For(options.Shard);
        ShardLabels.AtStart(shard, CiSystem.Detect(variables), plan).ToList().ForEach(emit);
        planned = plan?.UnitsOf(config.AssemblyName, config.TargetFramework).ToList();

        // The log under obj/ is this machine's own, and the other nodes have never seen it.
        Log = planned is null && config.HasNamedRuntimeLog ? RuntimeLog.Read(config.RuntimeLogPath) : new();
        foreach (
            var entry in (planned ?? []).SelectMany(unit => unit.Classes).Where(entry => entry.Seconds is not null)
        )
        {
            Log.Set(config.AssemblyName, entry.Name, entry.Seconds!.Value);
        }
    }

    /// <summary>The times that all nodes have, which also serve to plan this node's workers.</summary>
    public RuntimeLog Log { get; }

    /// <summary>The options to plan this node's workers by.</summary>
    public RunOptions Options { get; private set; }

    public static string TimesPath(string folder, string assembly, string framework, Shard shard) =>
        Path.Combine(folder, $"{assembly}.{framework}.shard-{shard.Index}-of-{shard.Count}.runtimes.log");

    /// <param name="whyNot">Why the tests cannot be shared out, if so.</param>
    /// <returns>This node's tests.</returns>
    public Inventory Narrow(Inventory inventory, string? whyNot, SuiteFacts facts, bool filtered)
    {
        hasTests = inventory.Tests.Count > 0;
        var split = whyNot is null ? new ShardSplit(inventory, facts, Options, shard.Count, Log, planned) : null;
        ShardLabels.AtPlan(Fingerprint.Of(config, inventory, setting), split, filtered).ToList().ForEach(emit);
        if (listingFolder is { Length: > 0 } folder)
        {
            List(split?.Units ?? [], whyNot).Write(Path.Combine(folder, $"{Guid.NewGuid():N}.json"));
        }

        if (split is null)
        {
            // Were it left to one shard, a fault of discovery on another node alone would leave that node green and its share unrun.
            emit(
                new Warned(
                    WarningCode.NotSharedOut,
                    $"shard {shard} runs all of {inventory.Assembly}'s tests, as every shard does, since {whyNot}"
                )
            );
            return inventory;
        }

        var own = split.Of(shard.Index);
        Options = Options with
        {
            Isolation = Options.Isolation with { Groups = split.GroupsOf(shard.Index, Options.Isolation.Groups) },
        };
        split.Warnings.ForEach(warning => emit(new Warned(WarningCode.MatchesNoTest, warning)));
        emit(
            new Noted(
                $"shard {shard}: {(own.Tests.Count == 0 ? "none" : own.Classes.Count)} of {Words.Classes(inventory.Classes.Count)}, {split.How}; plan {split.Digest}"
            )
        );
        return own;
    }

    public void On(RunEvent happened) => hasTests |= happened is TestFinished;

    /// <summary>Leaves the node's times beside its results. The log that it planned from stays as it is, for the nodes that have yet to read it.</summary>
    public void Close(Profile measured)
    {
        if (!hasTests && config.TreatsNoTestsAsError)
        {
            emit(new RunFailed("no shard has a test to run, and TreatNoTestsAsError is set"));
        }

        var times = new RuntimeLog();
        foreach (
            var (name, time) in measured.Classes.Where(entry =>
                entry.Value.Whole || Log.Find(config.AssemblyName, entry.Key) is null
            )
        )
        {
            times.Set(config.AssemblyName, name, time.Seconds);
        }

        try
        {
            TextFile.Write(
                TimesPath(RunFiles.ResultsFolder(config, setting), config.AssemblyName, config.TargetFramework, shard),
                times.Format()
            );
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            emit(new Warned(WarningCode.TimesNotWritten, $"the shard's times were not written: {error.Message}"));
        }
    }

    private ShardPlan List(List<Unit> units, string? whyNot)
    {
        PlannedUnit Describe(Unit unit) =>
            new(
                1,
                [
                    .. unit
                        .Tests.GroupBy(test => test.Class)
                        .Select(tests => new PlannedClass(
                            tests.Key,
                            ShardSplit.Methods(tests),
                            Log.Find(config.AssemblyName, tests.Key) ?? Options.UnknownRuntime
                        )),
                ],
                unit.Alone
            );
        return new(
            ShardPlan.CurrentVersion,
            1,
            [new(config.AssemblyName, config.TargetFramework, units.ConvertAll(Describe), whyNot)]
        );
    }
}
