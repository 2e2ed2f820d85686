using System.ComponentModel;
using System.Diagnostics;
using System.Globalization;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Core.Watching;
using ParallelTestSdk.Runner.Processes;

namespace ParallelTestSdk.Runner.Workers;

/// <summary>Runs the user's set-up and teardown commands. One that fails or times out fails the run.</summary>
/// <remarks>A teardown runs only if the run came to its set-up, whatever became of that.</remarks>
/// <param name="runCancelled">The user has cancelled the run.</param>
internal sealed class Hooks(
    RunConfig config,
    RunOptions options,
    WorkerVariables variables,
    Action<RunEvent> emit,
    CancellationToken runCancelled
)
{
    private const int WholeRun = 0;

    /// <summary>A hook may die of Ctrl+C this long before the signal reaches us.</summary>
    private static readonly TimeSpan SignalDelay = TimeSpan.FromMilliseconds(300);

    /// <summary>For <see cref="WholeRun"/> and each worker, whether there is something to tear down.</summary>
    private readonly bool[] begun = new bool[WorkerCount.Max + 1];

    private IsolationOptions Commands => options.Isolation;

    public bool SetUp(CancellationToken cancellation) =>
        SetUp(new Hook("ParallelSetup", Commands.Setup, WholeRun), cancellation);

    public void TearDown() => TearDown(new Hook("ParallelTeardown", Commands.Teardown, WholeRun));

    public bool SetUp(int worker, WorkerEnvironment environment, CancellationToken cancellation) =>
        SetUp(new Hook("ParallelWorkerSetup", Commands.WorkerSetup, worker, environment), cancellation);

    public void TearDown(int worker, WorkerEnvironment environment) =>
        TearDown(new Hook("ParallelWorkerTeardown", Commands.WorkerTeardown, worker, environment));

    private bool SetUp(Hook hook, CancellationToken cancellation)
    {
        if (hook.Command is not null && cancellation.IsCancellationRequested)
        {
            return false;
        }

        begun[hook.Worker] = true;
        return Run(hook, cancellation);
    }

    private void TearDown(Hook hook)
    {
        if (begun[hook.Worker])
        {
            Run(hook with { IsTeardown = true }, CancellationToken.None);
        }
    }

    /// <returns>False if the hook failed or was cancelled.</returns>
    private bool Run(Hook hook, CancellationToken cancellation)
    {
        // A watch runs the hooks itself, once for all its rounds.
        if (hook.Command is null || options.DryRun || WatchRound.Of(config) is not null)
        {
            return true;
        }

        var clock = Stopwatch.StartNew();
        var given = hook.Environment?.Variables ?? variables.OfRun();
        var start = Shell.Command(hook.Command, config.ProjectFolder, given);
        var title = hook.Name;
        if (hook.Worker != WholeRun)
        {
            var number = (hook.Worker + options.WorkerOffset).ToString(CultureInfo.InvariantCulture);
            start.Environment[HookRules.WorkerNumberVariable] = number;
            title += $" of worker {number}";
        }

        DiagnosticLog.Write($"starting {title}");
        var failure = hook.IsTeardown ? ExecuteTeardown(start) : Execute(start, cancellation);
        emit(new HookRan(hook.Name, hook.Worker, clock.Elapsed.TotalSeconds, Succeeded: failure is null));
        if (failure is not null && !cancellation.IsCancellationRequested)
        {
            emit(new RunFailed($"{title} {variables.Hide(failure, given)}"));
        }

        return failure is null;
    }

    /// <summary>On Unix a terminal's Ctrl+C also ends a teardown that is running, so that one is run again.</summary>
    private string? ExecuteTeardown(ProcessStartInfo start)
    {
        var mayBeInterrupted = !runCancelled.IsCancellationRequested && !OperatingSystem.IsWindows();
        var failure = Execute(start, CancellationToken.None);
        var wasInterrupted = failure is not null && mayBeInterrupted && runCancelled.WaitHandle.WaitOne(SignalDelay);
        return wasInterrupted ? Execute(start, CancellationToken.None) : failure;
    }

    /// <returns>How the command failed, or null.</returns>
    private string? Execute(ProcessStartInfo start, CancellationToken cancellation)
    {
        try
        {
            using var process = new ChildProcess(start);
            using var stop = cancellation.Register(process.KillTree);
            var endedInTime = process.WaitForExit(Threads.WaitLimit(Commands.HookTimeout));
            if (endedInTime && process.ExitCode == 0)
            {
                return null;
            }

            process.KillTree();
            var failure = endedInTime
                ? $"failed with exit code {process.ExitCode}"
                : $"ran longer than ParallelHookTimeout ({Duration.Format(Commands.HookTimeout)}) and was ended";
            var output = process.LastOutput();
            return output.Length > 0 ? $"{failure}. Its output:\n{output}" : failure;
        }
        catch (Win32Exception error)
        {
            return $"could not be started: {error.Message}";
        }
    }

    /// <param name="Name">The property that holds the command.</param>
    /// <param name="Command">Null if the user has not set it.</param>
    private sealed record Hook(string Name, string? Command, int Worker, WorkerEnvironment? Environment = null)
    {
        public bool IsTeardown { get; init; }
    }
}
