using System.Xml.Linq;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Core.Metadata;
using ParallelTestSdk.Core.Mtp;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Timing;
using ParallelTestSdk.Core.WorkSettings;
using ParallelTestSdk.Runner.Processes;
using ParallelTestSdk.Runner.Running;
using ParallelTestSdk.Runner.VSTest.Selectors;

namespace ParallelTestSdk.Runner.Mtp;

/// <summary>
/// Stands behind the test application that <c>dotnet test</c> started, and starts more processes of it as hosts.
/// </summary>
internal sealed class MtpPlatform : ITestPlatform, IDisposable
{
    private readonly RunConfig config;
    private readonly RunOptions options;
    private readonly RunFolder folder;
    private readonly MtpRequest request;
    private readonly MtpCommand command;
    private readonly FrontRelay front;
    private readonly XElement userSettings;
    private readonly ClassNames classNames;

    /// <summary>Null for a framework that has no run settings.</summary>
    private readonly MtpSettings? settings;
    private readonly Lazy<bool> canBootAhead;
    private Thread? closingDiscovery;
    private MtpSelector selector;
    private SuiteRecall? recall;
    private int hostCount;

    public MtpPlatform(
        RunConfig config,
        RunOptions options,
        RunFolder folder,
        MtpRequest request,
        MtpCommand command,
        FrontRelay front
    )
    {
        this.config = config;
        this.options = options;
        this.folder = folder;
        this.request = request;
        this.command = command;
        this.front = front;
        userSettings = request.ReadSettings(Environment.GetEnvironmentVariable);
        if (request.Framework is MtpFramework.MSTest or MtpFramework.NUnit)
        {
            settings = new MtpSettings(request, userSettings);
        }

        classNames = ClassNames.Of(config.TargetPath);
        selector = new MtpSelector(
            request.Framework,
            new Inventory("", []),
            settings?.Filter,
            new Selector(classNames),
            classNames
        );
        canBootAhead = new Lazy<bool>(CanBootAhead);
    }

    public bool IsFiltered => request.IsFiltered(userSettings);

    public bool MeasuresCoverage => (request.Values("coverage") ?? request.Values("coverlet")) is not null;

    public string? Setting(string path) => request.Setting(userSettings, path);

    public List<WorkSetting> WorkSettings() => [.. XmlSettings.In(userSettings), .. MtpWorkSettings.Of(request)];

    public Discovery Discover(
        IReadOnlyDictionary<string, string> variables,
        Action started,
        CancellationToken cancellation
    )
    {
        if (IsFiltered && VersionFloors.WhyCannotSelect(TestPackages.Read(config), hasFilter: true) is { } tooOld)
        {
            started();
            var none = Discovery.None(tooOld);
            front.MinTestsToCount = MinTestsToCount(none);
            return none;
        }

        var session = NewSession();
        using var stop = cancellation.Register(() => session.Process.Kill("the run was cancelled"));
        var (discovery, nunitSelector) =
            request.Framework == MtpFramework.NUnit
                ? DiscoverNUnit(session, variables, started)
                : (ListTests(session, variables, started), new Selector());
        selector = new MtpSelector(request.Framework, discovery.Inventory, settings?.Filter, nunitSelector, classNames);
        closingDiscovery = Threads.Start("discovery's end", () =>
        {
            session.Process.Close();
            session.Dispose();
        });

        front.MinTestsToCount = MinTestsToCount(discovery);
        return discovery;
    }

    public ITestHost Boot(IReadOnlyDictionary<string, string> variables)
    {
        var session = NewSession();
        if (canBootAhead.Value)
        {
            settings?.Write(session.Files.RunSettings, Share.Unfiltered);
            Start(session, variables);
        }

        var trx = request.Values("report-trx") is not null;
        return new MtpHost(
            session,
            start: () => Start(session, variables),
            () => selector,
            () => recall,
            settings,
            trx,
            front
        );
    }

    public RecallSupport Recall(SuiteFacts facts)
    {
        recall = selector.Recall(config, facts, Setting);
        return recall?.Support ?? RecallSupport.None;
    }

    public void On(RunEvent happened) => front.On(happened);

    public void Flush() => front.Flush();

    public void Dispose() => closingDiscovery?.Join();

    /// <summary>A host must run none of the user's code before it has a batch.</summary>
    private bool CanBootAhead()
    {
        if (StartupCode.HasUserCode(config.TargetPath))
        {
            DiagnosticLog.Write("no host is booted ahead, since the assembly has its own Main or module initialiser");
            return false;
        }

        return true;
    }

    private int MinTestsToCount(Discovery discovery)
    {
        if (options.DryRun)
        {
            return int.MaxValue;
        }

        if (options.Shard is null && options.Queue is null)
        {
            return 0;
        }

        // A node's share may be small or empty, so MTP's rules on too few tests are applied to the whole suite.
        var selection = new TestSelection(options, new Profile());
        return selection.Apply(discovery, filtered: true, _ => { }).Tests.Count;
    }

    private MtpSession NewSession()
    {
        var name = HostStartInfo.NameOf(Interlocked.Increment(ref hostCount));
        return new MtpSession(name, new MtpHostFiles(Path.Combine(folder.Root, name)));
    }

    private void Start(MtpSession session, IReadOnlyDictionary<string, string> variables, bool listOnly = false)
    {
        var start = command.For(session.Name, session.Files, variables, hasOwnSettings: settings is not null, listOnly);
        session.Process.Start(start, passOutput: false);
    }

    private Discovery ListTests(MtpSession session, IReadOnlyDictionary<string, string> variables, Action started)
    {
        settings?.Write(session.Files.RunSettings, new Share(settings.Filter, Settings: []));
        session.Give(new MtpJob { ListOnly = true });
        Start(session, variables, listOnly: true);
        started();
        return MtpListing.Read(session, config.AssemblyName, options.Isolation.IgnoreMarkers, classNames);
    }

    private (Discovery, Selector) DiscoverNUnit(
        MtpSession session,
        IReadOnlyDictionary<string, string> variables,
        Action started
    )
    {
        var requestPath = NUnitDiscovery.RequestPath(folder);
        var assembly = command.Folder.Redirect(config.TargetPath);
        var adapter = Path.Combine(Path.GetDirectoryName(assembly)!, NUnitFiles.Adapter);
        var runRequest = settings!.AsRunRequest(assembly, adapter);
        var discovery = new NUnitDiscovery(runRequest, config.AssemblyName, adapter);
        return discovery.Run(requestPath, () => RunNUnitExplorer(session, requestPath, variables, started));
    }

    /// <returns>Why the explorer failed, or null.</returns>
    private string? RunNUnitExplorer(
        MtpSession session,
        string requestPath,
        IReadOnlyDictionary<string, string> variables,
        Action started
    )
    {
        settings!.Write(session.Files.RunSettings, Share.Unfiltered);
        var withRequest = new Dictionary<string, string>(variables) { [PrivateVariables.NUnitRequest] = requestPath };
        Start(session, withRequest, listOnly: true);
        started();
        session.Process.WaitForExit(Timeout.InfiniteTimeSpan);
        if (File.Exists(NUnitDiscovery.AnswerPath(requestPath)))
        {
            return null;
        }

        // The first line says how the process ended, and the second is the first of its output.
        var firstLines = session.Process.EndAndDescribeDeath().Split('\n').Take(2);
        return $"NUnit could not list the tests: {string.Join(' ', firstLines)}";
    }
}
