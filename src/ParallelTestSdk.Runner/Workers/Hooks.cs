using System.Diagnostics;

namespace ParallelTestSdk.Runner;

/// <summary>Runs the user's set-up and teardown commands, each within ParallelHookTimeout. One that fails fails the run.</summary>
internal sealed class Hooks(RunConfig config, RunOptions options, WorkerVariables variables, Action<RunEvent> emit)
{
    private IsolationOptions Commands => options.Isolation;

    public bool SetUp(CancellationToken cancellation) => Run("ParallelSetup", Commands.Setup, 0, null, cancellation);

    public void TearDown() => Run("ParallelTeardown", Commands.Teardown, 0, null, CancellationToken.None);

    public bool SetUp(int worker, WorkerEnvironment environment, CancellationToken cancellation) => Run("ParallelWorkerSetup", Commands.WorkerSetup, worker, environment, cancellation);

    public void TearDown(int worker, WorkerEnvironment environment) => Run("ParallelWorkerTeardown", Commands.WorkerTeardown, worker, environment, CancellationToken.None);

    private bool Run(string name, string? command, int worker, WorkerEnvironment? environment, CancellationToken cancellation)
    {
        if (command is null || options.DryRun)
        {
            return true;
        }

        var clock = Stopwatch.StartNew();
        var given = environment?.Variables ?? variables.OfRun();
        var failure = Execute(Shell.Command(command, config.ProjectFolder, given), cancellation);
        emit(new HookRan(name, worker, clock.Elapsed.TotalSeconds, failure is null));
        if (failure is not null && !cancellation.IsCancellationRequested)
        {
            emit(new RunFailed($"{name}{(worker > 0 ? $" of worker {worker + options.WorkerOffset}" : "")} {variables.Hide(failure, given)}"));
        }

        return failure is null;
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
            var what = inTime ? $"failed with exit code {process.ExitCode}" : $"ran longer than ParallelHookTimeout ({Duration.Format(Commands.HookTimeout)}) and was ended";
            return process.LastOutput() is { Length: > 0 } output ? $"{what}. Its output:\n{output}" : what;
        }
        catch (System.ComponentModel.Win32Exception error)
        {
            return $"could not be started: {error.Message}";
        }
    }
}
