using System.Globalization;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Replay;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Tool.Diagnose;

/// <summary>A failed test, and the saved run that it failed in.</summary>
internal sealed record SavedFailure(RunIdentity Run, TestOccurrence Occurrence)
{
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
        var commands = failures.ConvertAll(failure =>
            TestCommand.Like(failure.Run, options.Project, options.UserArguments)
        );
        var findings = new List<Finding>();
        foreach (var (failure, command) in failures.Zip(commands))
        {
            var finding = Diagnose(failure, command);
            findings.Add(finding);
            if (finding.StopsCommand)
            {
                break;
            }
        }

        var skipped = failures[findings.Count..].ConvertAll(failure => failure.TestName);
        if (skipped.Count > 0)
        {
            output.WriteLine($"Not diagnosed: {Words.FirstFew(skipped, MaxListedTests)}. Pick one with --test.");
        }

        var explained = findings.Count(finding => finding.Cause != FailureCause.Unknown);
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
        SavedTimeline.Of(run).Failures.Select(occurrence => new SavedFailure(run.Identity, occurrence));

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

    private Finding Diagnose(SavedFailure failure, TestCommand command)
    {
        var occurrence = failure.Occurrence;
        var worker = occurrence.Host.Worker + failure.Run.WorkerOffset;
        var message = Diagnoser.FirstLine(occurrence.Test.Message);
        output.WriteLine($"{Words.Safe(failure.TestName)} failed on worker {worker}: {message}");

        var runner = new TrialRunner(
            occurrence,
            script => experiments.Replay(command, script),
            budget,
            line => output.WriteLine($"  {line}")
        );
        var finding = new Diagnoser(runner, options.SampleSize).Diagnose();

        var replayCommand = finding.Reproduction is { } replay ? SaveReplay(failure.ClassName, replay, command) : null;
        foreach (var line in new FindingText(occurrence, finding).Lines(replayCommand))
        {
            output.WriteLine(line);
        }

        output.WriteLine();
        return finding;
    }
}
