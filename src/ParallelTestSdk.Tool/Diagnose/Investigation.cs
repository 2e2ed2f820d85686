using System.Globalization;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Replay;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Tool.Diagnose.Remedies;
using ParallelTestSdk.Tool.Diagnose.Suite;

namespace ParallelTestSdk.Tool.Diagnose;

/// <summary>A failed test, and the saved run that it failed in.</summary>
internal sealed record SavedFailure(SavedRun Saved, TestOccurrence Occurrence)
{
    public RunIdentity Run => Saved.Identity;

    public string TestName => Occurrence.Test.Name;

    public string ClassName => Occurrence.Class.Name;
}

/// <summary>Diagnoses the failures of some runs, one test of each class, and prints what it finds as it goes.</summary>
internal sealed class Investigation(
    DiagnoseOptions options,
    ExperimentRunner experiments,
    TimeBudget budget,
    TextWriter output
)
{
    private const int MaxListedTests = 10;
    private const int MaxFileNameLength = 60;

    /// <summary>
    /// The first failure of each class that --test selects. Tests that passed on a retry, or that the quarantine list
    /// excused, count as failures here.
    /// </summary>
    public List<SavedFailure> SelectFailures(IEnumerable<SavedRun> runs)
    {
        var all = runs.SelectMany(FailuresOf).ToList();

        // A name that matches exactly wins over those that only contain it.
        var selected = all.FindAll(failure => failure.TestName == options.Test || failure.ClassName == options.Test);
        if (selected.Count == 0)
        {
            var part = options.Test ?? "";
            selected = all.FindAll(failure => failure.TestName.Contains(part, StringComparison.OrdinalIgnoreCase));
        }

        return [.. selected.DistinctBy(failure => (failure.Run.Assembly, failure.Run.Framework, failure.ClassName))];
    }

    /// <returns>Whether the cause of each failure was found.</returns>
    public bool DiagnoseAll(List<SavedFailure> failures)
    {
        // All commands are made first, so that a missing project is reported before any time is spent.
        var diagnoses = failures
            .GroupBy(failure => failure.Run.Id)
            .Select(ofRun => (ofRun.First().Run, Diagnosis: DiagnosisOf([.. ofRun])))
            .ToList();
        foreach (var (run, diagnosis) in diagnoses)
        {
            diagnosis.Run(run.WorkerOffset);
            if (diagnosis.StopsCommand)
            {
                break;
            }
        }

        var skipped = diagnoses
            .SelectMany(entry => entry.Diagnosis.Remaining)
            .Select(failure => failure.Test.Name)
            .ToList();
        if (skipped.Count > 0)
        {
            output.WriteLine($"Not diagnosed: {Words.FirstFew(skipped, MaxListedTests)}. Pick one with --test.");
        }

        var explained = diagnoses.Sum(entry => entry.Diagnosis.Explained);
        output.WriteLine(
            $"Found the cause in {explained} of {Words.Count(failures.Count, "failed class", "failed classes")}: "
                + $"{Words.Count(experiments.HostCount, "host")} in {Words.Count(experiments.RunCount, "run")}, "
                + $"{Duration.Format(budget.SecondsSpent)}."
        );
        return explained == failures.Count;
    }

    /// <summary>Saves a replay in a file that is named by its purpose and by a hash of its content.</summary>
    /// <returns>The command line that runs it.</returns>
    public string SaveReplay(string purpose, ReplayScript script, TestCommand command)
    {
        var bytes = BatchFile.Format(script);
        var path = Path.Combine(options.OutputFolder, $"{FileNameFor(purpose)}-{SixDigitHash(bytes)}.json");
        TextFile.Write(path, bytes);
        return command.WithProperty(Experiment.ReplayProperty, path).ToString();
    }

    private static IEnumerable<SavedFailure> FailuresOf(SavedRun run) =>
        SavedTimeline.Of(run).Failures.Select(occurrence => new SavedFailure(run, occurrence));

    private static string FileNameFor(string purpose)
    {
        var letters = purpose
            .TakeLast(MaxFileNameLength)
            .Select(character => char.IsAsciiLetterOrDigit(character) ? character : '-');
        return string.Concat(letters).Trim('-');
    }

    private static string SixDigitHash(byte[] content)
    {
        var top24Bits = StableHash.Of(TextFile.Utf8.GetString(content)) >> 40;
        return top24Bits.ToString("x6", CultureInfo.InvariantCulture);
    }

    /// <param name="failures">All are of one run.</param>
    private RunDiagnosis DiagnosisOf(List<SavedFailure> failures)
    {
        var saved = failures[0].Saved;
        var timeline = failures[0].Occurrence.Run;
        var command = TestCommand.Like(saved.Identity, options.Project, options.UserArguments);
        var trials = new SuiteTrials(
            timeline,
            trial => experiments.Try(command, trial, timeline.Workers),
            budget,
            SayProgress
        );
        return new RunDiagnosis(
            failures.ConvertAll(failure => failure.Occurrence),
            new SuiteDiagnosis(trials, ProjectOf(failures[0], command), output.WriteLine),
            failure => Diagnose(failure, command),
            (purpose, script) => SaveReplay(purpose, script, command),
            output.WriteLine
        );
    }

    private SuiteProject ProjectOf(SavedFailure failure, TestCommand command)
    {
        var run = failure.Saved;
        var project = Path.GetFullPath(command.Project);
        var folder = Directory.Exists(project) ? project : Path.GetDirectoryName(project)!;
        var assembly = new Lazy<string>(() => experiments.AssemblyOf(command, run.Identity, failure.Occurrence));
        var isPart = run.Identity.Filter.Length > 0 || run.Labels.ContainsKey("shard");
        return new SuiteProject(
            folder,
            () => SuiteSettings.Read(assembly.Value),
            () => [Path.GetTempPath(), folder, Path.GetDirectoryName(assembly.Value)!],
            HasWorkerHooks: run.Hooks.Exists(hook => hook.Worker > 0),
            KnowsAllClasses: !isPart
        );
    }

    private Finding Diagnose(TestOccurrence failure, TestCommand command)
    {
        var runner = new TrialRunner(failure, script => experiments.Replay(command, script), budget, SayProgress);
        return new Diagnoser(runner, options.SampleSize).Diagnose();
    }

    private void SayProgress(string line) => output.WriteLine($"  {line}");
}
