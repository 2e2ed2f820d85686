using System.ComponentModel;
using System.Diagnostics;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Inputs;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Runner.Processes;
using ParallelTestSdk.Runner.Workers;

namespace ParallelTestSdk.Tool.Exec;

/// <summary>Runs a command in the environment of each worker that a project may use.</summary>
internal sealed class EachWorker(RunConfig config, TextWriter output, TextWriter errors)
{
    // A server that the command left running may hold its output open for ever.
    private static readonly TimeSpan OutputPatience = TimeSpan.FromSeconds(2);

    private readonly RunOptions options = RunInputs.ReadOptions(
        config,
        Environment.ProcessorCount,
        Environment.GetEnvironmentVariable
    );

    /// <param name="words">A program and its arguments, or one line for the shell.</param>
    /// <returns>Whether it succeeded for every worker.</returns>
    public bool Execute(string[] words, bool serial, CancellationToken cancellation)
    {
        var count =
            options.Workers.Count > 0
                ? options.Workers.Count
                : throw new UserErrorException(
                    UserErrorException.CannotApply,
                    "ParallelWorkers is 0, so there is no worker to run the command for."
                );
        config.SessionFolder = Directory.CreateTempSubdirectory("pts-exec-").FullName;
        var environments = new List<WorkerEnvironment>();
        try
        {
            // All are made first, so that ports differ even when the workers take turns.
            var variables = new WorkerVariables(options, config, count);
            environments.AddRange(
                Enumerable.Range(1, count).Select(worker => new WorkerEnvironment(variables, worker))
            );
            var runs = environments.Select(
                (environment, index) =>
                    Threads.Run(() => Run(words, index + 1 + options.WorkerOffset, environment, cancellation))
            );
            var failures = (serial ? runs : runs.ToList())
                .Select(run => run.GetAwaiter().GetResult())
                .OfType<string>()
                .ToList();
            failures.ForEach(errors.WriteLine);
            return failures.Count == 0;
        }
        finally
        {
            environments.ForEach(environment => environment.Dispose());
            PrivateFolder.Remove(config.SessionFolder);
        }
    }

    private static ProcessStartInfo Start(string[] words, IReadOnlyDictionary<string, string> variables)
    {
        if (words is [var line])
        {
            return Shell.Command(line, Environment.CurrentDirectory, variables);
        }

        var start = new ProcessStartInfo(words[0], words[1..]);
        variables.ToList().ForEach(variable => start.Environment[variable.Key] = variable.Value);
        return start;
    }

    /// <returns>The error line, or null.</returns>
    private string? Run(string[] words, int number, WorkerEnvironment environment, CancellationToken cancellation)
    {
        string Failure(string what) => $"error: worker {number}: {what}";

        if (cancellation.IsCancellationRequested)
        {
            return Failure("cancelled before it started.");
        }

        try
        {
            using var lines = new PrefixedLines($"[{number}] ", output);
            using var errorLines = new PrefixedLines($"[{number}] ", errors);
            using var process = new ChildProcess(Start(words, environment.Variables), lines, errorLines);
            using (cancellation.Register(process.KillTree))
            {
                process.WaitForExit(Timeout.InfiniteTimeSpan);
            }

            process.ReleaseDescendants();
            process.WaitForOutput(OutputPatience);
            return cancellation.IsCancellationRequested ? Failure("cancelled.")
                : process.ExitCode == 0 ? null
                : Failure($"exit code {process.ExitCode}.");
        }
        catch (Win32Exception error)
        {
            return Failure(
                $"'{Words.Safe(words[0])}' cannot be started: {new Win32Exception(error.NativeErrorCode).Message}."
            );
        }
    }
}
