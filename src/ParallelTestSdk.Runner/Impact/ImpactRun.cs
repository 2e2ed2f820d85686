using System.Runtime.InteropServices;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Impact;
using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Core.Metadata;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Planning;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Core.Timing;
using ParallelTestSdk.Runner.Running;

namespace ParallelTestSdk.Runner.Impact;

/// <summary>ParallelImpact's part in a run. Whatever goes wrong in it, all tests run and a line says why.</summary>
/// <param name="collectorsMeasureCoverage">The platform's settings or options ask for coverage.</param>
internal sealed class ImpactRun(
    RunConfig config,
    RunOptions options,
    ITestPlatform platform,
    HostFolder hostFolder,
    Func<bool> collectorsMeasureCoverage
) : IDisposable
{
    /// <summary>The workers' threads hand in their hosts.</summary>
    private readonly object gate = new();
    private readonly ImpactOptions impact = options.Impact!;
    private readonly ReceiptStore store = StoreOf(config, options);
    private readonly List<RunEvent> news = [];
    private readonly List<string> writtenBySetUps = [];
    private OutputCopy? copy;
    private WovenBuild? build;
    private ReceiptBook? book;
    private ImpactChoice? choice;
    private HostRecords? records;
    private ImpactReport? report;

    public HostFolder Folder => hostFolder;

    /// <summary>Null if the hosts run without probes.</summary>
    public CodeMap? Code => build?.Code;

    /// <summary>False if probably nothing will run, so that no host is worth booting during discovery.</summary>
    public bool ExpectsWork => !Skips || book?.ExpectsWork != false;

    /// <summary>The classes that shards need not balance. Null if all run.</summary>
    public IReadOnlySet<string>? UnchangedOnAllNodes => Skips ? choice?.UnchangedOnAllNodes : null;

    private bool Skips => impact.Mode == ImpactMode.Skip;

    /// <summary>
    /// Brings the hosts' folder up to date, and reads the receipts. It may be called again after a build.
    /// </summary>
    /// <returns>
    /// Whether hosts that were booted before this call, and have loaded none of the user's code, may run.
    /// </returns>
    public bool Prepare()
    {
        var earlier = build;
        (build, book, hostFolder.Copy) = (null, null, null);
        news.Clear();
        if (MeasuresCoverage())
        {
            news.Add(new Noted("impact: everything runs and earns no receipt, since coverage is measured"));
            return true;
        }

        try
        {
            Weave();
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            DiagnosticLog.Swallowed(error);
            build = null;
            var cause = (error as AggregateException)?.InnerException ?? error;
            Warn($"everything runs and earns no receipt, since {cause.Message.TrimEnd('.')}");
        }

        return earlier is not null && build is not null && earlier.DiffersOnlyInCode(build);
    }

    public byte[] EmptyHits() => build is null ? [] : new HitFile(build.Code.Assemblies).Empty();

    /// <summary>A worker's set-up may have written files for its tests into the output folder.</summary>
    public void BeforeHost()
    {
        lock (gate)
        {
            if (options.Isolation.WorkerSetup is not null && build is not null)
            {
                writtenBySetUps.AddRange(build.CopyNewFiles());
            }
        }
    }

    /// <param name="selected">The tests of the whole project, not of one shard.</param>
    public void Choose(Inventory selected, SuiteFacts facts, Profile profile)
    {
        if (book is null || build is null)
        {
            return;
        }

        choice = new ImpactChoice(selected, book.Of, facts, options.Isolation, profile.Failed);
        var shardOf = options.Shard is null ? 0 : build.Code.Parts.Digest;
        records = new HostRecords(
            build.Code,
            selected,
            new RunStamp(book.NextGeneration, Random.Shared.NextInt64(), shardOf)
        );
    }

    /// <summary>What to tell the user before the tests run.</summary>
    /// <param name="own">The tests of this machine, or null if they run as the user asked for them.</param>
    public List<RunEvent> Announce(Inventory? own)
    {
        if (choice is null)
        {
            return news;
        }

        if (own is null)
        {
            return [.. news, new Noted("impact: everything runs and earns no receipt, since no tests were listed")];
        }

        report = new ImpactReport(choice, impact.Mode);
        return [.. news, .. report.AtStart(own, options.DryRun, isInQueue: options.Queue is not null)];
    }

    /// <param name="plan">Plans the tests that are to run.</param>
    public Plan Plan(Inventory own, Profile profile, RuntimeLog log, Func<Inventory, Plan> plan)
    {
        if (choice is null)
        {
            return plan(own);
        }

        report!.LoggedSeconds = name => log.Find(own.Assembly, name);
        var isSkipped = own.Tests.ToLookup(test => Skips && choice.MaySkip(test.Class));
        var planned = plan(new Inventory(own.Assembly, isSkipped[false]));

        // The other groupings promise which worker runs a class.
        if (options.GroupBy is GroupBy.Auto or GroupBy.Queue)
        {
            planned = SmallBatches.Of(planned, profile.Overlap ?? 1, name => choice[name].KeepApart);
        }

        // In a queue the first node's choice holds, so this one may get work that it would have skipped.
        var workers = options.Queue is null ? planned.Workers : Math.Max(1, planned.Workers);
        return planned with { Inventory = own, Unchanged = [.. isSkipped[true]], Workers = workers };
    }

    public void HostEnded(EndedHost host)
    {
        lock (gate)
        {
            records?.Add(host);
        }
    }

    public void On(RunEvent happened)
    {
        report?.On(happened);
        lock (gate)
        {
            records?.On(happened);
        }
    }

    /// <summary>The closing lines of a run that came to its tests.</summary>
    public List<RunEvent> Summary() => [.. report?.AtEnd() ?? []];

    /// <summary>Call it after the teardowns.</summary>
    public void Save(Action<RunEvent> emit)
    {
        if (records?.Close() is not var (earned, refused) || earned.Count + refused.Count == 0)
        {
            return;
        }

        if (build!.ChangeSince() is { } change)
        {
            earned.Clear();
            emit(
                new Noted(
                    $"impact: this run earns no receipt, since {change} after its start. "
                        + $"If no test reads it, name it in a {ImpactOptions.InputItem} with Ignore=\"true\""
                )
            );
        }

        var written = writtenBySetUps.Concat(copy!.Written()).Concat(build.WrittenToOutput());
        store.Write(book!.With(earned, refused, written, exists: name => build.Code.TypesOf(name).Count > 0));
    }

    public void Dispose() => copy?.Dispose();

    private static ReceiptStore StoreOf(RunConfig config, RunOptions options)
    {
        // A leg's name is the user's text, which may not suit a file's name.
        var ofLeg = options.Leg.Length == 0 ? "" : $".leg-{Fingerprint.Digest([options.Leg])}";
        var project =
            $"{config.AssemblyName}.{config.TargetFramework}.{config.Configuration.ToLowerInvariant()}{ofLeg}";
        return new ReceiptStore(options.Impact!.Store, project, RuntimeInformation.RuntimeIdentifier);
    }

    /// <summary>Coverage tools go by the output folder, and a report of some tests would mislead.</summary>
    private bool MeasuresCoverage() =>
        config.Collectors.Contains("cover", StringComparison.OrdinalIgnoreCase)
        || config.Collectors.EndsWith("true", StringComparison.OrdinalIgnoreCase)
        || collectorsMeasureCoverage();

    private void Weave()
    {
        copy ??= OutputCopy.Open(config.TargetPath);
        var ignored = new IgnoredFiles(config, options, platform.Setting("RunConfiguration/ResultsDirectory"));
        var settings = Task.Run(() => ImpactSettings.Hash(config, options, platform));
        build = new WovenBuild(config, options, ignored, copy);
        var (sets, problem) = store.Read();
        book = new ReceiptBook(sets, build.ReadInputs(settings.Result), build.Code.Parts);
        hostFolder.Copy = copy.Folder;
        if (problem is not null)
        {
            Warn($"everything runs, since {problem}");
        }

        foreach (var missing in impact.Files.Where(path => !Path.Exists(path)))
        {
            Warn($"the {ImpactOptions.InputItem} {missing} does not exist");
        }
    }

    private void Warn(string text) => news.Add(new Warned(WarningCode.ImpactNotApplied, $"impact: {text}"));
}
