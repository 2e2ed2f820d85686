using System.Xml.Linq;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Core.Mtp;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Runner.Processes;
using ParallelTestSdk.Runner.Running;
using ParallelTestSdk.Runner.VSTest.Selectors;

namespace ParallelTestSdk.Runner.Mtp;

/// <summary>Stands behind the test application that <c>dotnet test</c> started, and starts more of it as hosts.</summary>
internal sealed class MtpPlatform : ITestPlatform, IDisposable
{
    private readonly RunConfig config;
    private readonly RunOptions options;
    private readonly RunFolder folder;
    private readonly MtpRequest request;
    private readonly MtpCommand command;
    private readonly FrontRelay front;

    private readonly XElement users;
    private readonly MtpSettings? settings;
    private readonly Lazy<bool> startRunsUsersCode;
    private Thread? closing;
    private MtpSelector selector;
    private int hosts;

    public MtpPlatform(
        RunConfig config,
        RunOptions options,
        RunFolder folder,
        MtpRequest request,
        MtpCommand command,
        FrontRelay front
    )
    {
        (this.config, this.options, this.folder, this.request, this.command, this.front) = (
            config,
            options,
            folder,
            request,
            command,
            front
        );
        users = request.ReadSettings(Environment.GetEnvironmentVariable);
        settings = request.Framework is MtpFramework.MSTest or MtpFramework.NUnit ? new(request, users) : null;
        selector = new(request.Framework, new("", []), settings?.Filter, new());
        startRunsUsersCode = new(() => StartupCode.IsUsers(config.TargetPath));
    }

    public bool IsFiltered => request.IsFiltered(users);

    public string? Setting(string path) => request.Setting(users, path);

    public Discovery Discover(
        IReadOnlyDictionary<string, string> variables,
        Action started,
        CancellationToken cancellation
    )
    {
        var session = NewSession();
        using var stop = cancellation.Register(() => session.Kill("the run was cancelled"));
        var (discovery, nunit) =
            request.Framework == MtpFramework.NUnit
                ? Explore(session, variables, started)
                : (List(session, variables, started), new());
        selector = new(request.Framework, discovery.Inventory, settings?.Filter, nunit);
        closing = Threads.Start("discovery's end", () =>
        {
            session.Close();
            session.Dispose();
        });

        // A node's share may be small or empty, so MTP's rules on too few tests are held against the whole suite.
        front.CountsAsRun =
            options.DryRun ? int.MaxValue
            : options.Shard is null && options.Queue is null ? 0
            : new TestSelection(options, new()).Apply(discovery, filtered: true, _ => { }).Tests.Count;
        return discovery;
    }

    public ITestHost Boot(IReadOnlyDictionary<string, string> variables)
    {
        var session = NewSession();
        if (!startRunsUsersCode.Value)
        {
            settings?.Write(session.SettingsPath, new(null, []));
            Start(session, variables);
        }

        return new MtpHost(
            session,
            () => Start(session, variables),
            () => selector,
            settings,
            request.Values("report-trx") is not null,
            front
        );
    }

    public void On(RunEvent happened) => front.On(happened);

    public void Flush() => front.Flush();

    public void Dispose() => closing?.Join();

    private MtpSession NewSession() => new(Path.Combine(folder.Root, $"host-{Interlocked.Increment(ref hosts)}"));

    private void Start(MtpSession session, IReadOnlyDictionary<string, string> variables, bool lists = false)
    {
        var id = session.Start(
            command.For(session.Files, settings is null ? null : session.SettingsPath, variables, lists)
        );
        DiagnosticLog.Write($"{Path.GetFileName(session.Files)} is process {id}");
    }

    private Discovery List(MtpSession session, IReadOnlyDictionary<string, string> variables, Action started)
    {
        settings?.Write(session.SettingsPath, new(settings.Filter, []));
        session.Give(new(Lists: true));
        Start(session, variables, lists: true);
        started();
        return MtpListing.Read(session, config.AssemblyName, options.Isolation.IgnoreMarkers);
    }

    private (Discovery, Selector) Explore(
        MtpSession session,
        IReadOnlyDictionary<string, string> variables,
        Action started
    )
    {
        var (path, adapter) = (
            Path.Combine(folder.Root, "explore"),
            Path.Combine(Path.GetDirectoryName(config.TargetPath)!, "NUnit3.TestAdapter.dll")
        );
        return new NUnitDiscovery(settings!.AsRunRequest(config.TargetPath, adapter), config.AssemblyName, adapter).Run(
            path,
            () =>
            {
                settings.Write(session.SettingsPath, new(null, []));
                Start(
                    session,
                    new Dictionary<string, string>(variables) { [PrivateVariables.NUnitRequest] = path },
                    lists: true
                );
                started();
                session.WaitForExit();
                return File.Exists(path + ".answer")
                    ? null
                    : $"NUnit could not list the tests: {string.Join(' ', session.Death().Split('\n').Take(2))}";
            }
        );
    }
}
