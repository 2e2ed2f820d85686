using System.Collections.Concurrent;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Inputs;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Runner.Processes;
using ParallelTestSdk.Runner.Running;

namespace ParallelTestSdk.UnitTests.Running;

/// <summary>The real coordinator, worker pool and hooks, over a <see cref="FakePlatform"/> with four classes.</summary>
internal sealed class CoordinatorRig : IDisposable
{
    /// <summary>Only a test that fails waits this long.</summary>
    public static readonly TimeSpan Patience = TimeSpan.FromSeconds(30);

    private readonly ConcurrentQueue<RunEvent> reported = new();
    private readonly TempFolder temp = new();
    private readonly CancellationTokenSource cancellation = new();

    /// <param name="properties">Each is <c>Name=value</c>. There are two workers unless one says otherwise.</param>
    public CoordinatorRig(params string[] properties)
    {
        Config = Suites.Config([
            "ParallelWorkers=2",
            $"TargetPath={typeof(TestWait).Assembly.Location}",
            $"ProjectFolder={Directory.CreateDirectory(temp["project"]).FullName}",
            .. properties,
        ]);
        Config.TargetFramework = "net10.0";
        Config.RunId = "0123456789ab";
        Config.SessionFolder = temp["session"];
        Config.StateFolder = temp["obj"];
        Folder = SessionFolder.AddRun(Config.SessionFolder);
    }

    public RunConfig Config { get; }

    public RunFolder Folder { get; }

    public FakePlatform Platform { get; } = new(Suites.Of(("A", 2), ("B", 2), ("C", 2), ("D", 2)));

    public List<Action<RunEvent>> Reports { get; } = [];

    public List<TestFinished> Results => Events<TestFinished>();

    public List<string> Faults => Events<RunFailed>().ConvertAll(fault => fault.Text);

    public List<FakeHost> UsedHosts => [.. Platform.Hosts.Where(host => host.Batches.Count > 0)];

    public List<T> Events<T>() => [.. Platform.Events.OfType<T>()];

    /// <summary>The events as a report gets them, also those that the platform has refused.</summary>
    public List<T> Reported<T>() => [.. reported.OfType<T>()];

    public int Count(Outcome outcome) => Results.Count(test => test.Result.Outcome == outcome);

    public string SlotPath(int number) => SessionFolder.SlotPath(Config.SessionFolder, number);

    public void Cancel() => cancellation.Cancel();

    public Task RunAsync() => Threads.Run(Run).WaitAsync(Patience);

    public void Dispose()
    {
        cancellation.Cancel();
        cancellation.Dispose();
        temp.Dispose();
    }

    private bool Run()
    {
        var options = RunInputs.ReadOptions(Config, cpus: 2, variables: _ => null);
        using var faults = new OwnFaults();
        Threads.ReportTo(faults);
        using var coordinator = new Coordinator(
            Config,
            options,
            Folder,
            Platform,
            [reported.Enqueue, .. Reports],
            faults
        );
        coordinator.Run(cancellation.Token);
        faults.ReportTo(Platform.On);
        return true;
    }
}
