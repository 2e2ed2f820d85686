using System.ComponentModel;
using System.Diagnostics;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Replay;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Runner.Processes;

namespace ParallelTestSdk.Tool.Diagnose;

/// <summary>Runs each experiment as a <c>dotnet test</c> of its own, in a temporary folder, and ends it when the budget does.</summary>
internal sealed class Experiments(Budget budget, bool mayBuild, CancellationToken interrupted) : IDisposable
{
    /// <summary>What a run that was asked to stop gets for its teardown hooks.</summary>
    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(30);

    private readonly string root = Directory.CreateTempSubdirectory("pts-diagnose-").FullName;
    private readonly HashSet<string> built = [];

    public int Runs { get; private set; }

    public int Hosts { get; private set; }

    public Timeline Replay(TestCommand command, ReplayScript script)
    {
        var file = Path.Combine(root, "replay.json");
        TextFile.Write(file, BatchFile.Format(script));
        var run = Run(command.With(Experiment.ReplayProperty, file))[0];

        // A host's death is an outcome like any other, but without its hooks or its plan a run is no experiment.
        return run.Batches.Count > 0 && run.Hooks.TrueForAll(hook => hook.Succeeded)
            ? SavedTimeline.Of(run)
            : throw new ExperimentException(
                $"An experiment could not be run: {string.Join("; ", run.Faults.Concat(run.Warnings).DefaultIfEmpty("no test ran"))}"
            );
    }

    /// <returns>A finished run for each project and framework, at least one.</returns>
    public List<SavedRun> Run(TestCommand command)
    {
        budget.Require(0);
        var folder = Directory.CreateDirectory(Path.Combine(root, $"{++Runs}")).FullName;
        command = command
            .With(Experiment.FolderProperty, folder)
            .Default(Path.Combine(folder, "results"), "--results-directory");
        var output = Start(
            mayBuild && built.Add(command.Project) ? command : command.Default(null, "--no-build"),
            folder
        );
        var runs = Directory
            .EnumerateFiles(
                folder,
                "*.jsonl",
                new EnumerationOptions { RecurseSubdirectories = true, MaxRecursionDepth = 1 }
            )
            .Order(StringComparer.Ordinal)
            .Select(RunReader.Read)
            .ToList();
        Hosts += runs.Sum(run => run.Batches.Count);
        return runs.Count > 0 && runs.TrueForAll(run => run.Finished)
            ? runs
            : throw new ExperimentException(
                $"`dotnet test` left no {(runs.Count > 0 ? "finished" : "saved")} run; the project needs the package ParallelTestSdk, turned on. It said: {Gist(output)}"
            );
    }

    public void Dispose() => PrivateFolder.Remove(root);

    private static string Gist(string output)
    {
        var lines = output.Split('\n', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
        return Array.Find(lines, line => line.Contains("error", StringComparison.OrdinalIgnoreCase))
            ?? string.Join(" ", lines.TakeLast(3).DefaultIfEmpty("nothing"));
    }

    private string Start(TestCommand command, string folder)
    {
        try
        {
            using var process = new ChildProcess(new ProcessStartInfo(DotnetCommand.Program, command.Arguments));
            while (!process.WaitForExit(TimeSpan.FromMilliseconds(100)))
            {
                if (budget.Left <= 0 || interrupted.IsCancellationRequested)
                {
                    File.WriteAllText(Experiment.StopFile(folder), "");
                    process.WaitForExit(Grace);
                    throw Stopped();
                }
            }

            // Ctrl+C reaches `dotnet test` too, which may have gone first.
            return interrupted.IsCancellationRequested ? throw Stopped() : process.LastOutput();
        }
        catch (Win32Exception error)
        {
            throw new IOException($"{DotnetCommand.Program} cannot be started: {error.Message}");
        }
    }

    private ExperimentException Stopped() =>
        interrupted.IsCancellationRequested ? new("It was interrupted.") { IsFinal = true } : budget.RanOut();
}
