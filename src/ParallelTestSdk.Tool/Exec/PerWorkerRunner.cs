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
internal sealed class PerWorkerRunner(RunConfig config, TextWriter output, TextWriter errors)
{
    /// <summary>A server that the command left running may hold its output open for ever.</summary>
    private static readonly TimeSpan MaxWaitForOutput = TimeSpan.FromSeconds(2);

    private readonly RunOptions options = RunInputs.ReadOptions(
        config,
        Environment.ProcessorCount,
        Environment.GetEnvironmentVariable
    );

    /// <param name="words">A program and its arguments, or one line for the shell.</param>
    /// <returns>Whether it succeeded for every worker.</returns>
    public bool Execute(string[] words, bool serial, CancellationToken cancellation)
    {
        var workers = options.Workers.Count;
        if (workers <= 0)
        {
            throw WrongUse.CannotApply("ParallelWorkers is 0, so there is no worker to run the command for.");
        }

        config.SessionFolder = Directory.CreateTempSubdirectory("pts-exec-").FullName;
        var environments = new List<WorkerEnvironment>();
        try
        {
            // All environments are made first, so that their ports differ even when the workers take turns.
            var variables = new WorkerVariables(options, config, workers);
            for (var worker = 1; worker <= workers; worker++)
            {
                environments.Add(new WorkerEnvironment(variables, worker));
            }

            var errorLines = RunAll(words, environments, serial, cancellation);
            foreach (var line in errorLines)
            {
                errors.WriteLine(line);
            }

            return errorLines.Count == 0;
        }
        finally
        {
            foreach (var environment in environments)
            {
                environment.Dispose();
            }

            PrivateFolder.Remove(config.SessionFolder);
        }
    }

    private static ProcessStartInfo StartInfo(string[] words, IReadOnlyDictionary<string, string> variables)
    {
        if (words is [var shellLine])
        {
            return Shell.Command(shellLine, Environment.CurrentDirectory, variables);
        }

        var start = new ProcessStartInfo(words[0], words[1..]);
        foreach (var (name, value) in variables)
        {
            start.Environment[name] = value;
        }

        return start;
    }

    /// <returns>An error line for each worker whose command failed.</returns>
    private List<string> RunAll(
        string[] words,
        List<WorkerEnvironment> environments,
        bool serial,
        CancellationToken cancellation
    )
    {
        var runs = new List<Task<string?>>();
        foreach (var environment in environments)
        {
            var number = options.WorkerOffset + runs.Count + 1;
            var run = Threads.Run(() => RunOne(words, number, environment, cancellation));
            runs.Add(run);
            if (serial)
            {
                run.GetAwaiter().GetResult();
            }
        }

        return [.. runs.Select(run => run.GetAwaiter().GetResult()).OfType<string>()];
    }

    /// <returns>The error line, or null if the command succeeded.</returns>
    private string? RunOne(string[] words, int number, WorkerEnvironment environment, CancellationToken cancellation)
    {
        string Error(string what) => $"error: worker {number}: {what}";

        if (cancellation.IsCancellationRequested)
        {
            return Error("cancelled before it started.");
        }

        try
        {
            using var outputLines = new PrefixedLines($"[{number}] ", output);
            using var errorLines = new PrefixedLines($"[{number}] ", errors);
            using var process = new ChildProcess(StartInfo(words, environment.Variables), outputLines, errorLines);
            using (cancellation.Register(process.KillTree))
            {
                process.WaitForExit(Timeout.InfiniteTimeSpan);
            }

            process.ReleaseDescendants();
            process.WaitForOutput(MaxWaitForOutput);
            if (cancellation.IsCancellationRequested)
            {
                return Error("cancelled.");
            }

            return process.ExitCode == 0 ? null : Error($"exit code {process.ExitCode}.");
        }
        catch (Win32Exception error)
        {
            // The system's own message, without the sentence that .NET puts around it.
            var reason = new Win32Exception(error.NativeErrorCode).Message;
            return Error($"'{Words.Safe(words[0])}' cannot be started: {reason}.");
        }
    }
}
