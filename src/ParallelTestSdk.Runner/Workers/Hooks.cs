using System.Diagnostics;
using System.Globalization;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Runner.Processes;

namespace ParallelTestSdk.Runner.Workers;

/// <summary>Runs the user's set-up and teardown commands, each within ParallelHookTimeout. One that fails fails the run.</summary>
/// <param name="cancelled">The user has cancelled the run.</param>
internal sealed class Hooks(
    RunConfig config,
    RunOptions options,
    WorkerVariables variables,
    Action<RunEvent> emit,
    CancellationToken cancelled
)
{
    /// <summary>A hook may die of Ctrl+C before we have heard of it.</summary>
    private static readonly TimeSpan SignalDelay = TimeSpan.FromMilliseconds(300);

    private IsolationOptions Commands => options.Isolation;

    public bool SetUp() => Run("ParallelSetup", Commands.Setup, 0, null, start => Execute(start, cancelled), cancelled);

    public void TearDown() =>
        Run("ParallelTeardown", Commands.Teardown, 0, null, ExecuteTeardown, CancellationToken.None);

    public bool SetUp(int worker, WorkerEnvironment environment, CancellationToken cancellation) =>
        Run(
            "ParallelWorkerSetup",
            Commands.WorkerSetup,
            worker,
            environment,
            start => Execute(start, cancellation),
            cancellation
        );

    public void TearDown(int worker, WorkerEnvironment environment) =>
        Run(
            "ParallelWorkerTeardown",
            Commands.WorkerTeardown,
            worker,
            environment,
            ExecuteTeardown,
            CancellationToken.None
        );

    private bool Run(
        string name,
        string? command,
        int worker,
        WorkerEnvironment? environment,
        Func<ProcessStartInfo, string?> execute,
        CancellationToken cancellation
    )
    {
        if (command is null || options.DryRun)
        {
            return true;
        }

        var clock = Stopwatch.StartNew();
        var given = environment?.Variables ?? variables.OfRun();
        var start = Shell.Command(command, config.ProjectFolder, given);
        if (worker > 0)
        {
            start.Environment[HookRules.WorkerNumberVariable] = (worker + options.WorkerOffset).ToString(
                CultureInfo.InvariantCulture
            );
        }

        var failure = execute(start);
        emit(new HookRan(name, worker, clock.Elapsed.TotalSeconds, failure is null));
        if (failure is not null && !cancellation.IsCancellationRequested)
        {
            emit(
                new RunFailed(
                    $"{name}{(worker > 0 ? $" of worker {worker + options.WorkerOffset}" : "")} {variables.Hide(failure, given)}"
                )
            );
        }

        return failure is null;
    }

    /// <summary>On Unix a terminal's Ctrl+C also reaches a teardown that is under way, and so that one gets a second try.</summary>
    private string? ExecuteTeardown(ProcessStartInfo start)
    {
        var beganBeforeCancel = !cancelled.IsCancellationRequested;
        var failure = Execute(start, CancellationToken.None);
        var interrupted =
            failure is not null
            && beganBeforeCancel
            && !OperatingSystem.IsWindows()
            && cancelled.WaitHandle.WaitOne(SignalDelay);
        return interrupted ? Execute(start, CancellationToken.None) : failure;
    }

    private string? Execute(ProcessStartInfo start, CancellationToken cancellation)
    {
        try
        {
            using var process = new ChildProcess(start);
            using var stop = cancellation.Register(process.KillTree);
            var inTime = process.WaitForExit(TimeSpan.FromSeconds(Math.Min(Commands.HookTimeout, int.MaxValue / 1000)));
            if (inTime && process.ExitCode == 0)
            {
                return null;
            }

            process.KillTree();
            var what = inTime
                ? $"failed with exit code {process.ExitCode}"
                : $"ran longer than ParallelHookTimeout ({Duration.Format(Commands.HookTimeout)}) and was ended";
            return process.LastOutput() is { Length: > 0 } output ? $"{what}. Its output:\n{output}" : what;
        }
        catch (System.ComponentModel.Win32Exception error)
        {
            return $"could not be started: {error.Message}";
        }
    }
}
