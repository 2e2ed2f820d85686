using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Runner.Processes;
using ParallelTestSdk.Runner.Running;
using ParallelTestSdk.Runner.VSTest.Selectors;
using ParallelTestSdk.Runner.VSTest.Wire;

namespace ParallelTestSdk.Runner.VSTest;

/// <summary>Stands where vstest.console expects its one host, and starts stock hosts behind that place.</summary>
internal sealed class VSTestPlatform : ITestPlatform, IDisposable
{
    private readonly RunConfig config;
    private readonly RunFolder folder;
    private readonly HostCommand command;

    private readonly Connection console;
    private readonly CollectorRelay? collectors;
    private readonly Task<(RunRequest Request, ConsoleRelay Relay)> asked;
    private readonly List<Thread> closing = [];
    private Selector selector = new();
    private int hosts;

    public VSTestPlatform(RunConfig config, RunFolder folder, HostCommand command)
    {
        (this.config, this.folder, this.command) = (config, folder, command);
        console = Connection.To(command.ConsolePort);
        collectors = command.CollectorPort > 0 ? new(command.CollectorPort) : null;

        // vstest.console takes a moment to make its request, in which the first hosts can boot.
        asked = Threads.Run(() =>
        {
            var (request, offset) = (ReceiveRequest(), config.Reader.Count("ParallelWorkerOffset", 0, 0, int.MaxValue));
            return (request, new ConsoleRelay(console, new(test => selector.Describe(test), request.Source, offset)));
        });
    }

    public bool IsFiltered => Request.Filter is not null || Setting("NUnit/Where") is not null;

    public bool ConsoleHasGone => console.HasEnded;

    private RunRequest Request => asked.GetAwaiter().GetResult().Request;

    private ConsoleRelay Relay => asked.GetAwaiter().GetResult().Relay;

    public string? Setting(string path) => Request.Settings.Get(path);

    /// <summary>Returns when vstest.console cancels the run, ends the session or dies.</summary>
    public void WaitForConsole()
    {
        Task.WaitAny(asked);
        var message = console.Receive();
        DiagnosticLog.Write($"vstest.console said {message?.Type ?? "nothing more"}");
    }

    public Discovery Discover(
        IReadOnlyDictionary<string, string> variables,
        Action started,
        CancellationToken cancellation
    )
    {
        Discovery discovery;
        var mayBeNUnit = NUnitDiscovery.IsBeside(config.TargetPath);
        if (mayBeNUnit)
        {
            started();
        }

        if (mayBeNUnit && NUnitDiscovery.FindAdapter(Request) is { } adapter)
        {
            var path = Path.Combine(folder.Root, "explore");
            (discovery, selector) = new NUnitDiscovery(Request, config.AssemblyName, adapter).Run(path, () =>
                Explore(path, variables, cancellation)
            );
            return discovery;
        }

        var host = new HostSession(
            port => command.For(Interlocked.Increment(ref hosts), port, 0, variables),
            passOutput: false
        );
        if (!mayBeNUnit)
        {
            started();
        }

        using (cancellation.Register(() => host.Kill("the run was cancelled")))
        {
            (discovery, selector) = new AdapterDiscovery(Request, config.AssemblyName).Run(host);
        }

        // It has run the user's code under a worker's number, and has no coverage to write.
        closing.Add(Threads.Start("discovery's end", host.Dispose));
        return discovery;
    }

    public ITestHost Boot(IReadOnlyDictionary<string, string> variables)
    {
        var number = Interlocked.Increment(ref hosts);
        var all = new Dictionary<string, string>(variables) { [PrivateVariables.Journal] = folder.Journal(number) };
        var session = new HostSession(port => command.For(number, port, collectors?.Port ?? 0, all), passOutput: true);
        DiagnosticLog.Write($"host {number} is process {session.ProcessId}");
        return new VSTestHost(session, Request, () => selector, folder.Journal(number), Relay);
    }

    public void On(RunEvent happened) => Relay.On(happened);

    public void Flush() => Relay.Flush();

    public void Complete()
    {
        closing.ForEach(thread => thread.Join());
        collectors?.Dispose();
        Relay.Complete();
    }

    public void Dispose() => console.Dispose();

    private string? Explore(string path, IReadOnlyDictionary<string, string> variables, CancellationToken cancellation)
    {
        var all = new Dictionary<string, string>(variables) { [PrivateVariables.NUnitRequest] = path };
        using var explorer = new ChildProcess(command.For(Interlocked.Increment(ref hosts), 0, 0, all), Stream.Null);
        using var stop = cancellation.Register(explorer.KillTree);
        explorer.WaitForExit(Timeout.InfiniteTimeSpan);
        return File.Exists(path + ".answer")
            ? null
            : $"NUnit could not list the tests (exit code {explorer.ExitCode}) {explorer.LastOutput().Split('\n')[0]}".TrimEnd();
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
                    return new(adapters, message.Payload) { CollectorAssembly = config.StartupHook };
                default:
                    throw new IOException(
                        $"vstest.console sent {message.Type}, where a run of an assembly was expected."
                    );
            }
        }

        throw new IOException("vstest.console went away before it asked for a run.");
    }
}
