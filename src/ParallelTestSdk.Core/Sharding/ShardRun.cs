using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Core.Metadata;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Planning;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Core.Timing;
using ParallelTestSdk.Core.WorkSettings;

namespace ParallelTestSdk.Core.Sharding;

/// <summary>
/// A node's part in a sharded run of one project: it picks the node's tests, and saves what <c>merge</c> needs.
/// </summary>
internal sealed class ShardRun
{
    /// <summary>Names a folder in which a dry run leaves the project's units, for <c>parallel-tests plan</c>.</summary>
    public const string ListingVariable = "PARALLEL_TEST_SDK_UNITS";

    /// <summary>
    /// With this setting VSTest would fail an empty shard. So it is turned off in VSTest, kept in the config, and
    /// applied here to the project as a whole.
    /// </summary>
    public const string NoTestsSetting = "RunConfiguration/TreatNoTestsAsError";

    private readonly RunConfig config;
    private readonly Shard shard;
    private readonly Func<string, string?> setting;
    private readonly Action<RunEvent> emit;
    private readonly List<PlannedUnit>? planned;
    private readonly string? listingFolder;
    private bool hasTests;

    /// <param name="variables">Looks up an environment variable.</param>
    /// <param name="setting">Reads the platform's run settings.</param>
    public ShardRun(
        RunConfig config,
        RunOptions options,
        Func<string, string?> variables,
        Func<string, string?> setting,
        Action<RunEvent> emit
    )
    {
        this.config = config;
        this.setting = setting;
        this.emit = emit;
        Options = options;
        shard = options.Shard!.Shard;
        listingFolder = options.DryRun ? variables(ListingVariable) : null;

        var plan = ShardPlan.For(options.Shard);
        EmitLabels(ShardLabels.AtStart(options, CiSystem.Detect(variables), plan));
        planned = plan?.UnitsOf(config.AssemblyName, config.TargetFramework).ToList();
        Log = ReadSharedTimes();
    }

    /// <summary>The times that all nodes have, which also serve to plan this node's workers.</summary>
    public RuntimeLog Log { get; }

    /// <summary>The options to plan this node's workers by.</summary>
    public RunOptions Options { get; private set; }

    public static string TimesPath(string folder, string assembly, string framework, Shard shard, string leg = "")
    {
        // A leg's name is the user's text, which may not suit a file's name.
        var ofLeg = leg.Length == 0 ? "" : $".leg-{Fingerprint.Digest([leg])}";
        return Path.Combine(folder, $"{assembly}.{framework}{ofLeg}.shard-{shard.Index}-of-{shard.Count}.runtimes.log");
    }

    /// <param name="whyNot">Why the tests cannot be shared out, if so.</param>
    /// <param name="settings">Null if they are unknown, and then they agree with no known ones.</param>
    /// <param name="unchanged">The classes that ParallelImpact skips on every node.</param>
    /// <returns>This node's tests.</returns>
    public Inventory Narrow(
        Inventory inventory,
        string? whyNot,
        SuiteFacts facts,
        bool filtered,
        SettingsDigest? settings = null,
        IReadOnlySet<string>? unchanged = null
    )
    {
        hasTests = inventory.Tests.Count > 0;
        ShardSplit? split = null;
        if (whyNot is null)
        {
            split = new ShardSplit(inventory, facts, Options, shard.Count, Log, planned, unchanged);
        }

        EmitLabels(ShardLabels.AtPlan(Fingerprint.Of(config, inventory, setting, settings), split, filtered));
        if (listingFolder is { Length: > 0 } folder)
        {
            var listing = ListUnits(split?.UnitsLeft ?? [], whyNot);
            listing.Write(Path.Combine(folder, $"{Guid.NewGuid():N}.json"));
        }

        if (split is not null)
        {
            return TakeShare(split, inventory);
        }

        // The project is not left to one shard. If discovery failed on only one other node, that node would pass
        // without running its share.
        var warning = $"shard {shard} runs all of {inventory.Assembly}'s tests, as every shard does, since {whyNot}";
        DiagnosticLog.Write("shard: the project cannot be shared out, so every shard runs all of it");
        emit(new Warned(WarningCode.NotSharedOut, warning));
        return inventory;
    }

    public void On(RunEvent happened)
    {
        if (happened is TestFinished)
        {
            hasTests = true;
        }
    }

    /// <summary>
    /// Writes the node's times beside its results. The log that it planned from is not changed, since other nodes may
    /// not have read it yet.
    /// </summary>
    public void Close(Profile measured)
    {
        if (!hasTests && config.TreatsNoTestsAsError)
        {
            emit(new RunFailed("no shard has a test to run, and TreatNoTestsAsError is set"));
        }

        var times = new RuntimeLog();
        foreach (var (name, time) in measured.Classes)
        {
            // The time of part of a class is kept only where it is better than nothing.
            if (time.Whole || Log.Find(config.AssemblyName, name) is null)
            {
                times.Set(config.AssemblyName, name, time.Seconds);
            }
        }

        try
        {
            var folder = RunFiles.ResultsFolder(config, setting);
            var path = TimesPath(folder, config.AssemblyName, config.TargetFramework, shard, Options.Leg);
            TextFile.Write(path, times.Format());
        }
        catch (Exception error)
        {
            DiagnosticLog.Swallowed(error);
            emit(new Warned(WarningCode.TimesNotWritten, $"the shard's times were not written: {error.Message}"));
        }
    }

    /// <summary>For a run that ended early, as when its set-up failed. It may have no fingerprint.</summary>
    public void CloseWithoutTests(SettingsDigest settings) => emit(ShardLabels.AtEarlyEnd(settings));

    private RuntimeLog ReadSharedTimes()
    {
        if (planned is not null)
        {
            DiagnosticLog.Write("shard: the times and the shares come from ParallelShardPlan");
            return TimesIn(planned);
        }

        if (config.HasNamedRuntimeLog)
        {
            DiagnosticLog.Write("shard: the times come from ParallelRuntimeLog");
            return RuntimeLog.Read(config.RuntimeLogPath);
        }

        // The log under obj/ is this machine's own, and the other nodes have never seen it.
        DiagnosticLog.Write("shard: no times are used, since neither ParallelShardPlan nor ParallelRuntimeLog is set");
        return new RuntimeLog();
    }

    private RuntimeLog TimesIn(List<PlannedUnit> units)
    {
        var times = new RuntimeLog();
        foreach (var entry in units.SelectMany(unit => unit.Classes))
        {
            if (entry.Seconds is { } seconds)
            {
                times.Set(config.AssemblyName, entry.Name, seconds);
            }
        }

        return times;
    }

    private Inventory TakeShare(ShardSplit split, Inventory inventory)
    {
        if (DiagnosticLog.IsOn)
        {
            split.LogShares(shard.Index);
        }

        var own = split.Of(shard.Index);
        var ownGroups = split.GroupsOf(shard.Index, Options.Isolation.Groups);
        Options = Options with { Isolation = Options.Isolation with { Groups = ownGroups } };
        var ownClasses = own.Tests.Count == 0 ? "none" : $"{own.Classes.Count}";
        var allClasses = Words.Classes(inventory.Classes.Count);
        emit(new Noted($"shard {shard}: {ownClasses} of {allClasses}, {split.How}; plan {split.Digest}"));
        return own;
    }

    private void EmitLabels(IEnumerable<RunLabelled> labels)
    {
        foreach (var label in labels)
        {
            emit(label);
        }
    }

    /// <summary>The project's units in the form of a plan with one shard.</summary>
    private ShardPlan ListUnits(List<Unit> units, string? whyNot)
    {
        var plannedUnits = units.ConvertAll(ToPlannedUnit);
        var project = new PlannedProject(config.AssemblyName, config.TargetFramework, plannedUnits, whyNot);
        return new ShardPlan(ShardPlan.CurrentVersion, Shards: 1, [project]);
    }

    private PlannedUnit ToPlannedUnit(Unit unit)
    {
        var classes = new List<PlannedClass>();
        foreach (var tests in unit.Tests.GroupBy(test => test.Class))
        {
            var seconds = Log.Find(config.AssemblyName, tests.Key) ?? Options.UnknownRuntime;
            classes.Add(new PlannedClass(tests.Key, ShardSplit.CountMethods(tests), seconds));
        }

        return new PlannedUnit(Shard: 1, classes, unit.Alone);
    }
}
