using System.Globalization;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Replay;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Tool.Diagnose;

/// <summary>What the user asked of <c>diagnose</c>.</summary>
/// <param name="Project">Null for the one that the run names.</param>
/// <param name="Test">Part of the name of the tests to diagnose, or null for all that failed.</param>
/// <param name="Output">The folder for the files that reproduce failures.</param>
/// <param name="Typed">Arguments for <c>dotnet test</c>.</param>
internal sealed record DiagnoseOptions(
    string? Project,
    string? Test,
    int Runs,
    string Output,
    IReadOnlyList<string> Typed
);

/// <summary>Diagnoses the failures of some runs, one test of each class, and prints what it finds as it goes.</summary>
internal sealed class Investigation(DiagnoseOptions options, Experiments experiments, Budget budget, TextWriter output)
{
    /// <summary>With what failed a retry and what the quarantine list excused. A name that is exact wins over those that hold it.</summary>
    public List<(SavedRun Run, TestOccurrence Failure)> Failures(IEnumerable<SavedRun> runs)
    {
        var failures = runs.SelectMany(run =>
                SavedTimeline.Of(run).Failures.Select(failure => (Run: run, Failure: failure))
            )
            .ToList();
        var exact = failures.FindAll(entry =>
            entry.Failure.Test.Name == options.Test || entry.Failure.Class.Name == options.Test
        );
        var named =
            exact.Count > 0
                ? exact
                : failures.FindAll(entry =>
                    entry.Failure.Test.Name.Contains(options.Test ?? "", StringComparison.OrdinalIgnoreCase)
                );
        return
        [
            .. named.DistinctBy(entry =>
                (entry.Run.Identity.Assembly, entry.Run.Identity.Framework, entry.Failure.Class.Name)
            ),
        ];
    }

    /// <returns>Whether each failure has its cause.</returns>
    public bool Hold(List<(SavedRun Run, TestOccurrence Failure)> failures)
    {
        var commands = failures.ConvertAll(entry =>
            TestCommand.Like(entry.Run.Identity, options.Project, options.Typed)
        );
        var (done, explained) = (0, 0);
        for (var stopped = false; done < failures.Count && !stopped; done++)
        {
            var finding = Diagnose(failures[done].Run.Identity, failures[done].Failure, commands[done]);
            explained += finding.Cause == Cause.Unknown ? 0 : 1;
            stopped = finding.EndsAll;
        }

        if (done < failures.Count)
        {
            output.WriteLine(
                $"Not diagnosed: {Words.Some(failures[done..].ConvertAll(entry => entry.Failure.Test.Name), 10)}. Pick one with --test."
            );
        }

        output.WriteLine(
            $"Found the cause in {explained} of {Words.Count(failures.Count, "failed class", "failed classes")}: {Words.Count(experiments.Hosts, "host")} in {Words.Count(experiments.Runs, "run")}, {Duration.Format(budget.Spent)}."
        );
        return explained == failures.Count;
    }

    /// <summary>Keeps a replay under a name that says what it is for, and that no other replay has.</summary>
    /// <returns>The command that runs it.</returns>
    public string Keep(string purpose, ReplayScript script, TestCommand command)
    {
        var bytes = BatchFile.Format(script);
        var name = string.Concat(
                purpose.TakeLast(60).Select(character => char.IsAsciiLetterOrDigit(character) ? character : '-')
            )
            .Trim('-');
        var path = Path.Combine(
            options.Output,
            string.Create(
                CultureInfo.InvariantCulture,
                $"{name}-{StableHash.Of(TextFile.Utf8.GetString(bytes)) >> 40:x6}.json"
            )
        );
        TextFile.Write(path, bytes);
        return command.With(Experiment.ReplayProperty, path).ToString();
    }

    private Finding Diagnose(RunIdentity run, TestOccurrence failure, TestCommand command)
    {
        output.WriteLine(
            $"{Words.Safe(failure.Test.Name)} failed on worker {failure.Host.Worker + run.WorkerOffset}: {Diagnoser.FirstLine(failure.Test.Message)}"
        );
        var lab = new TrialRunner(
            failure,
            script => experiments.Replay(command, script),
            budget,
            line => output.WriteLine($"  {line}")
        );
        var finding = new Diagnoser(lab, options.Runs).Diagnose();
        var again = finding.Reproduction is null ? null : Keep(failure.Class.Name, finding.Reproduction, command);
        new FindingText(failure, finding).Lines(again).Append("").ToList().ForEach(output.WriteLine);
        return finding;
    }
}
