using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Core.Metadata;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Progress;
using ParallelTestSdk.Core.WorkSettings;
using ParallelTestSdk.Runner.Processes;
using ParallelTestSdk.Runner.Running;
using ParallelTestSdk.Runner.VSTest.Selectors;
using ParallelTestSdk.Runner.VSTest.Wire;
using ParallelTestSdk.Runner.Watching;

namespace ParallelTestSdk.Runner.VSTest;

/// <summary>Stands where vstest.console expects its one host, and starts stock hosts behind that place.</summary>
internal sealed class VSTestPlatform : ITestPlatform, IDisposable
{
    private const string Cancelled = "the run was cancelled";

    private readonly RunConfig config;
    private readonly RunFolder folder;
    private readonly HostCommand command;
    private readonly Connection console;
    private readonly CollectorRelay? collectors;
    private readonly Task<(RunRequest Request, ConsoleRelay Relay)> receivingRequest;
    private Thread? closingDiscovery;
    private (IReadOnlyDictionary<string, string> Variables, HostSession Host)? parkedDiscovery;
    private Selector selector;
    private SuiteRecall? recall;
    private int hostCount;

    public VSTestPlatform(RunConfig config, RunFolder folder, HostCommand command)
    {
        this.config = config;
        this.folder = folder;
        this.command = command;
        selector = new Selector(ClassNames.Of(config.TargetPath));
        console = Connection.To(command.ConsolePort);
        if (command.CollectorPort > 0)
        {
            collectors = new CollectorRelay(command.CollectorPort);
        }

        // vstest.console takes a moment to make its request, in which the first hosts can boot.
        receivingRequest = Threads.Run(() =>
        {
            var request = ReceiveRequest();
            return (request, CreateRelay(request));
        });
    }

    public bool IsFiltered => Request.Filter is not null || Setting(NUnitWhere.SettingPath) is not null;

    public bool MeasuresCoverage => Request.Settings.MeasuresCoverage;

    public bool ConsoleHasGone => console.HasEnded;

    private RunRequest Request => receivingRequest.GetAwaiter().GetResult().Request;

    private ConsoleRelay Relay => receivingRequest.GetAwaiter().GetResult().Relay;

    public string? Setting(string path) => Request.Settings.Get(path);

    public List<WorkSetting> WorkSettings() => Request.Settings.WorkSettings();

    /// <summary>Returns when vstest.console cancels the run, ends the session or dies.</summary>
    public void WaitForConsole()
    {
        // Unlike Wait, WaitAny does not throw if no request came.
        Task.WaitAny(receivingRequest);
        var message = console.Receive();
        DiagnosticLog.Write($"vstest.console said {message?.Type ?? "nothing more"}");
    }

    public Discovery Discover(
        IReadOnlyDictionary<string, string> variables,
        Action started,
        CancellationToken cancellation
    )
    {
        if (config.WhyUnshardable.Length > 0)
        {
            started();
            return Discovery.None(config.WhyUnshardable);
        }

        if (!NUnitFiles.HasFrameworkBeside(config.TargetPath))
        {
            return DiscoverWithAdapter(variables, started, cancellation);
        }

        // No process can start before vstest.console's request has named the adapters, so other work may go first.
        started();
        return NUnitDiscovery.FindAdapter(Request) is { } adapter
            ? DiscoverNUnit(adapter, variables, cancellation)
            : DiscoverWithAdapter(variables, started: null, cancellation);
    }

    /// <summary>Boots the host for a discovery with these variables. NUnit's starts with its request.</summary>
    public void ParkDiscovery(IReadOnlyDictionary<string, string> variables)
    {
        if (config.WhyUnshardable.Length == 0 && !NUnitFiles.HasFrameworkBeside(config.TargetPath))
        {
            var host = StartDiscoveryHost(variables);
            parkedDiscovery = (variables, host);
            host.ConnectAhead(connection => connection.Send(Message.InitializeDiscovery, Request.WriteAdapterPaths));
        }
    }

    public void DropParkedDiscovery()
    {
        parkedDiscovery?.Host.Dispose();
        parkedDiscovery = null;
    }

    public ITestHost Boot(IReadOnlyDictionary<string, string> variables)
    {
        var number = NextHostNumber();
        var journal = folder.Journal(number);
        var withJournal = new Dictionary<string, string>(variables) { [PrivateVariables.Journal] = journal };
        var collectorPort = collectors?.Port ?? HostCommand.NoPort;
        var session = new HostSession(port => command.For(number, port, collectorPort, withJournal), passOutput: true);
        return new VSTestHost(session, Request, () => selector, () => recall, journal, Relay);
    }

    public RecallSupport Recall(SuiteFacts facts)
    {
        recall = selector.Recall(config, facts, Setting);
        return recall?.Support ?? RecallSupport.None;
    }

    public void On(RunEvent happened) => Relay.On(happened);

    public void Flush() => Relay.Flush();

    public void Complete()
    {
        closingDiscovery?.Join();
        collectors?.Dispose();
        Relay.Complete();
    }

    public void Dispose() => console.Dispose();

    private int NextHostNumber() => Interlocked.Increment(ref hostCount);

    private HostSession StartDiscoveryHost(IReadOnlyDictionary<string, string> variables)
    {
        var number = NextHostNumber();
        return new HostSession(port => command.For(number, port, HostCommand.NoPort, variables), passOutput: false);
    }

    private HostSession? TakeParkedDiscovery(IReadOnlyDictionary<string, string> variables)
    {
        if (parkedDiscovery is not var (own, host) || host.HasExited || !ParkedHosts.AreEqual(own, variables))
        {
            return null;
        }

        parkedDiscovery = null;
        return host;
    }

    private Discovery DiscoverWithAdapter(
        IReadOnlyDictionary<string, string> variables,
        Action? started,
        CancellationToken cancellation
    )
    {
        var host = TakeParkedDiscovery(variables) ?? StartDiscoveryHost(variables);
        started?.Invoke();

        Discovery discovery;
        using (cancellation.Register(() => host.Kill(Cancelled)))
        {
            (discovery, selector) = new AdapterDiscovery(Request, config.AssemblyName).Run(host);
        }

        // The host is ended at once: it has run the user's code under a worker's number, and has no coverage to write.
        closingDiscovery = Threads.Start("discovery's end", host.Dispose);
        return discovery;
    }

    private Discovery DiscoverNUnit(
        string adapter,
        IReadOnlyDictionary<string, string> variables,
        CancellationToken cancellation
    )
    {
        var requestPath = NUnitDiscovery.RequestPath(folder);
        var nunit = new NUnitDiscovery(Request, config.AssemblyName, adapter);
        Discovery discovery;
        (discovery, selector) = nunit.Run(requestPath, () => RunNUnitExplorer(requestPath, variables, cancellation));
        return discovery;
    }

    /// <returns>Why the explorer failed, or null.</returns>
    private string? RunNUnitExplorer(
        string requestPath,
        IReadOnlyDictionary<string, string> variables,
        CancellationToken cancellation
    )
    {
        var withRequest = new Dictionary<string, string>(variables) { [PrivateVariables.NUnitRequest] = requestPath };
        var start = command.For(NextHostNumber(), HostCommand.NoPort, HostCommand.NoPort, withRequest);
        using var explorer = new HostProcess(exitGrace: TimeSpan.Zero);
        explorer.Start(start, passOutput: false);
        using var stop = cancellation.Register(() => explorer.Kill(Cancelled));
        explorer.WaitForExit(Timeout.InfiniteTimeSpan);
        if (File.Exists(NUnitDiscovery.AnswerPath(requestPath)))
        {
            return null;
        }

        var firstLine = explorer.LastOutput().Split('\n')[0];
        return $"NUnit could not list the tests (exit code {explorer.ExitCode}) {firstLine}".TrimEnd();
    }

    private ConsoleRelay CreateRelay(RunRequest request)
    {
        var workerOffset = config.Reader.Count("ParallelWorkerOffset", fallback: 0, min: 0, max: int.MaxValue);

        // The selector is looked up for each call, since discovery replaces it.
        var writer = new ResultWriter(test => selector.Describe(test), () => request.Source, workerOffset);
        return new ConsoleRelay(console, writer, new ProjectLabel(config));
    }

    /// <summary>
    /// Results have one form in all protocol versions that the Test SDK 17 and later speak, so we can agree on a
    /// version with vstest.console before any host has told us its own.
    /// </summary>
    private RunRequest ReceiveRequest()
    {
        var adapters = new List<string>();
        while (console.Receive() is { } message)
        {
            switch (message.Type)
            {
                case Message.VersionCheck:
                    console.Version = Math.Min(message.ReadPayload().GetInt32(), Connection.HighestVersion);
                    console.Send(Message.VersionCheck, json => json.WriteNumberValue(console.Version));
                    break;
                case Message.InitializeRun:
                    foreach (var path in message.Payload.EnumerateArray())
                    {
                        adapters.Add(path.GetString()!);
                    }

                    break;
                case Message.StartRun:
                    return new RunRequest(adapters, message.Payload)
                    {
                        CollectorAssembly = config.StartupHook,
                        Redirect = command.Folder.Redirect,
                    };
                default:
                    throw new IOException(
                        $"vstest.console sent {message.Type}, where a run of an assembly was expected."
                    );
            }
        }

        throw new IOException("vstest.console went away before it asked for a run.");
    }
}
