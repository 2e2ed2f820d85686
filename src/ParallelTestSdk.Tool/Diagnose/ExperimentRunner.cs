using System.Globalization;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Replay;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Tool.Diagnose.Remedies;
using ParallelTestSdk.Tool.Diagnose.Resources;
using ParallelTestSdk.Tool.Diagnose.Suite;

namespace ParallelTestSdk.Tool.Diagnose;

/// <summary>
/// Runs each experiment as a <c>dotnet test</c> of its own, with its results in a temporary folder, and stops it when
/// the budget runs out.
/// </summary>
/// <param name="mayBuild">Whether the first experiment of each project builds it.</param>
internal sealed class ExperimentRunner(TimeBudget budget, bool mayBuild, CancellationToken interrupted) : IDisposable
{
    private const int LastLinesShown = 3;

    /// <summary>The time that a run which was asked to stop gets for its teardown hooks.</summary>
    private static readonly TimeSpan TeardownLimit = TimeSpan.FromSeconds(30);

    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(100);

    private readonly string root = Directory.CreateTempSubdirectory("pts-diagnose-").FullName;
    private readonly HashSet<string> builtProjects = [];

    public int RunCount { get; private set; }

    public int HostCount { get; private set; }

    public Timeline Replay(TestCommand command, ReplayScript script)
    {
        var run = Run(Replaying(command, script))[0];

        // A host that dies is an outcome like any other. A run with no batches or a failed hook tells nothing.
        if (run.Batches.Count == 0 || run.Hooks.Exists(hook => !hook.Succeeded))
        {
            var reasons = run.Faults.Concat(run.Warnings).DefaultIfEmpty("no test ran");
            throw new ExperimentException($"An experiment could not be run: {string.Join("; ", reasons)}");
        }

        return SavedTimeline.Of(run);
    }

    /// <param name="workers">For a trial that is no replay, unless the user's arguments say otherwise.</param>
    public SuiteResult Try(TestCommand command, SuiteTrial trial, int workers)
    {
        command = trial.Script is { } script
            ? Replaying(command, script)
            : command.WithProperty("ParallelWorkers", workers.ToString(CultureInfo.InvariantCulture));
        if (trial.Additions.Count > 0)
        {
            // MSBuild imports it after the project, so the very lines are tried that the user is told to add.
            var additions = Path.Combine(root, "additions.targets");
            TextFile.Write(additions, ProjectLines.AsProject(trial.Additions));
            command = command.WithProperty("CustomAfterMicrosoftCommonTargets", additions);
        }

        var observed = trial.Observe is { } request
            ? new ObservationFolder(Path.Combine(root, $"seen-{RunCount}"), request)
            : null;
        SavedRun run;
        try
        {
            run = Run(command, observed?.Variables(), trial.LimitSeconds)[0];
        }
        catch (TimeoutException tooSlow)
        {
            return new SuiteResult(new Timeline(workers, []), trial.LimitSeconds) { Fault = tooSlow.Message };
        }

        var (observations, values) = observed?.Read(run.Identity) ?? ([], []);
        return new SuiteResult(SavedTimeline.Of(run), run.Seconds)
        {
            Fault = run.Faults.FirstOrDefault(),
            HasFailedHook = run.Hooks.Exists(hook => !hook.Succeeded),
            Observations = observations,
            Values = values,
        };
    }

    /// <summary>
    /// The test assembly that experiments use. The failed run may have been in another checkout, where only a run can
    /// tell: that of one failed test does, and builds the project.
    /// </summary>
    public string AssemblyOf(TestCommand command, RunIdentity failedRun, TestOccurrence failure)
    {
        var isHere = failedRun.Project.StartsWith(Path.GetFullPath(command.Project), StringComparison.Ordinal);
        if (isHere && File.Exists(failedRun.AssemblyPath))
        {
            return failedRun.AssemblyPath;
        }

        var script = new ReplayScript(failure.Run.Workers, new TrialBuilder(failure).MethodAlone().Steps, Wants: []);
        return Run(Replaying(command, script))[0].Identity.AssemblyPath;
    }

    /// <param name="variables">Added to the environment of <c>dotnet test</c>.</param>
    /// <returns>A finished run for each project and framework, at least one.</returns>
    /// <exception cref="TimeoutException">It was stopped at <paramref name="limitSeconds"/>.</exception>
    public List<SavedRun> Run(
        TestCommand command,
        Dictionary<string, string>? variables = null,
        double limitSeconds = double.PositiveInfinity
    )
    {
        budget.Require(secondsNeeded: 0);
        RunCount++;
        var folder = Directory.CreateDirectory(Path.Combine(root, $"{RunCount}")).FullName;
        command = command
            .WithProperty(Experiment.FolderProperty, folder)
            .WithDefaultOption(["--results-directory"], Path.Combine(folder, "results"));
        if (!mayBuild || builtProjects.Contains(command.Project))
        {
            command = command.WithDefaultFlag("--no-build");
        }

        builtProjects.Add(command.Project);
        var output = RunToEnd(command, folder, variables, limitSeconds);

        var runs = ReadSavedRuns(folder);
        HostCount += runs.Sum(run => run.Batches.Count);
        if (runs.Count == 0 || runs.Exists(run => !run.Finished))
        {
            throw new ExperimentException(
                $"`dotnet test` left no {(runs.Count > 0 ? "finished" : "saved")} run; "
                    + $"the project needs the package ParallelTestSdk, turned on. It said: {FirstErrorOrEnd(output)}"
            );
        }

        return runs;
    }

    public void Dispose() => PrivateFolder.Remove(root);

    private static List<SavedRun> ReadSavedRuns(string folder)
    {
        var oneLevelDown = new EnumerationOptions { RecurseSubdirectories = true, MaxRecursionDepth = 1 };
        var files = Directory.EnumerateFiles(folder, "*.jsonl", oneLevelDown).Order(StringComparer.Ordinal);
        return [.. files.Select(RunReader.Read)];
    }

    private static string FirstErrorOrEnd(string output)
    {
        var lines = output.Split('\n', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
        return Array.Find(lines, line => line.Contains("error", StringComparison.OrdinalIgnoreCase))
            ?? string.Join(" ", lines.TakeLast(LastLinesShown).DefaultIfEmpty("nothing"));
    }

    private TestCommand Replaying(TestCommand command, ReplayScript script)
    {
        var file = Path.Combine(root, "replay.json");
        TextFile.Write(file, BatchFile.Format(script));
        return command.WithProperty(Experiment.ReplayProperty, file);
    }

    /// <returns>The start and the end of the command's output.</returns>
    private string RunToEnd(
        TestCommand command,
        string folder,
        Dictionary<string, string>? variables,
        double limitSeconds
    )
    {
        var deadline = budget.SecondsSpent + limitSeconds;
        using var process = DotnetCommand.Start(command.Arguments, variables);
        while (!process.WaitForExit(PollInterval))
        {
            var mustStopCommand = budget.SecondsLeft <= 0 || interrupted.IsCancellationRequested;
            if (mustStopCommand || budget.SecondsSpent > deadline)
            {
                File.WriteAllText(Experiment.StopFile(folder), "");
                process.WaitForExit(TeardownLimit);
                throw mustStopCommand
                    ? StoppedError()
                    : new TimeoutException($"It was stopped after {Duration.Format(limitSeconds)}, as too slow.");
            }
        }

        // Ctrl+C reaches `dotnet test` too, which may have exited before the loop noticed.
        if (interrupted.IsCancellationRequested)
        {
            throw StoppedError();
        }

        return CommandSecrets.Hide(process.LastOutput(), command.Arguments);
    }

    private ExperimentException StoppedError() =>
        interrupted.IsCancellationRequested
            ? new ExperimentException("It was interrupted.") { StopsCommand = true }
            : budget.RanOutError();
}
