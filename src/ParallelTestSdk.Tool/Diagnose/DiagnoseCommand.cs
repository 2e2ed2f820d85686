using System.CommandLine;
using System.CommandLine.Parsing;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Tool.Diagnose;

/// <summary><c>parallel-tests diagnose</c>.</summary>
internal sealed class DiagnoseCommand
{
    private const int MaxCount = 1_000_000;
    private const int DefaultSampleSize = 20;
    private const int MinSampleSize = 6;
    private const double DefaultBudgetSeconds = 600;

    private readonly Argument<string[]> arguments = new("results")
    {
        Description =
            "Saved runs, or folders that hold some. Default: the last sharded failure and the last run "
            + "below the current folder. "
            + "What follows -- goes to `dotnet test`.",
        Arity = ArgumentArity.ZeroOrMore,
    };

    private readonly Option<string> test = new("--test")
    {
        Description = "Only the failures whose full name holds this text.",
        HelpName = "name",
    };
    private readonly Option<string> project = new("--project")
    {
        Description = "The test project. Default: the one that the run names; with --stress, the current folder.",
        HelpName = "path",
    };
    private readonly Option<string> budget = new("--budget")
    {
        Description = "The time for all experiments. Default: 10m.",
        HelpName = "duration",
    };
    private readonly Option<string> runs = new("--runs")
    {
        Description = "How many runs a rate of failure is taken over. Default: 20.",
        HelpName = "count",
    };
    private readonly Option<string> output = new("--output")
    {
        Description = "Where the files that reproduce failures go. Default: TestResults/diagnose.",
        HelpName = "folder",
    };
    private readonly Option<bool> noBuild = new("--no-build")
    {
        Description = "Do not build before the first experiment.",
    };
    private readonly Option<bool> stress = new("--stress")
    {
        Description = "Run the suite with new groupings until something fails, then diagnose that.",
    };
    private readonly Option<string> rounds = new("--rounds")
    {
        Description = "With --stress: the most runs of the suite. Default: as many as the budget allows.",
        HelpName = "count",
    };
    private readonly Option<string> seed = new("--seed")
    {
        Description = "With --stress: the first round's seed; each round adds 1. Default: a random one.",
        HelpName = "number",
    };

    public static Command Create() => new DiagnoseCommand().Build();

    /// <returns>Whether nothing failed, or the cause of each failure was found.</returns>
    private static bool DiagnoseSavedRuns(
        string[] resultPaths,
        DiagnoseOptions options,
        Investigation investigation,
        TextWriter console
    )
    {
        var latest =
            resultPaths.Length > 0
                ? LatestOfEachNode(RunFiles.Read(resultPaths))
                : FailedRuns.Below(FolderOf(options.Project));
        var failures = investigation.SelectFailures(latest);
        if (failures.Count > 0)
        {
            foreach (var kept in failures.Select(failure => failure.Saved).Distinct().Where(FailedRuns.IsKept))
            {
                console.WriteLine(FailedRuns.Introduce(kept));
            }

            return investigation.DiagnoseAll(failures);
        }

        var sources = Words.FirstFew(latest.ConvertAll(run => run.Source));
        if (options.Test is not null)
        {
            throw WrongUse.BadValue(
                $"--test is '{Words.Safe(options.Test)}', and no test of that name failed in {sources}."
            );
        }

        var failedRun = latest.Find(run => !run.Passed);
        if (failedRun is null)
        {
            console.WriteLine($"No test failed in {sources}. --stress looks for a failure.");
            return true;
        }

        var reasons = failedRun.Faults.Concat(failedRun.Failures.Select(failure => failure.Message));
        var reason = reasons.FirstOrDefault() ?? "The run did not finish.";
        console.WriteLine($"Could not tell why: no test failed in a host. {OutputLine.Safe(reason)}");
        return false;
    }

    private static void CheckResultPaths(string[] paths)
    {
        if (Array.Find(paths, path => path.StartsWith('-') && !Path.Exists(path)) is { } unknownOption)
        {
            var name = Words.Safe(unknownOption.Split('=')[0]);
            throw WrongUse.BadValue($"'{name}' is not an option of diagnose. Those of `dotnet test` go after --.");
        }

        if (paths.Any(string.IsNullOrWhiteSpace))
        {
            throw WrongUse.BadValue("The path of the results is empty.");
        }
    }

    private static string FolderOf(string? project)
    {
        if (project is null)
        {
            return ".";
        }

        return Directory.Exists(project) ? project : Path.GetDirectoryName(Path.GetFullPath(project))!;
    }

    /// <summary>A results folder may hold many runs of one project.</summary>
    private static List<SavedRun> LatestOfEachNode(List<SavedRun> saved) =>
        [
            .. saved
                .GroupBy(run => (run.Identity.Assembly, run.Identity.Framework))
                .SelectMany(ofProject =>
                    ofProject.GroupBy(run => (run.Identity.NodeId, run.Labels.GetValueOrDefault("shard")))
                )
                .Select(ofNode => ofNode.Last()),
        ];

    private Command Build()
    {
        var command = new Command(
            "diagnose",
            "Finds by experiment why tests failed and what they share, and tries the settings that avoid it. "
                + "Exits with 1 if it could not tell, or if --stress met a failure."
        )
        {
            arguments,
            test,
            project,
            budget,
            runs,
            output,
            noBuild,
            stress,
            rounds,
            seed,
        };
        command.SetAction(Run);
        return command.WithExamples(
            "diagnose",
            "diagnose ci-results --project tests/Shop.Tests --test CartTests.Checkout --budget 30m",
            "diagnose --stress --rounds 20 -- -c Release -p:ParallelWorkers=4"
        );
    }

    private int Run(ParseResult command)
    {
        var values = command.ReaderOf(test, project, budget, runs, output, rounds, seed);
        var (resultPaths, userArguments) = SplitArguments(command);
        var options = new DiagnoseOptions(
            values.Text(project.Name),
            values.Text(test.Name),
            values.Count(runs.Name, DefaultSampleSize, MinSampleSize, MaxCount),
            values.Text(output.Name) ?? Path.Combine("TestResults", "diagnose"),
            userArguments
        );
        var budgetSeconds = values.Limit(budget.Name, DefaultBudgetSeconds) ?? Duration.MaxSeconds;
        var timeBudget = new TimeBudget(budgetSeconds, TimeProvider.System);
        var isStress = command.GetValue(stress);
        CheckResultPaths(resultPaths);
        CheckStressOptions(isStress, resultPaths, values);
        CheckProjectAndOutput(options);

        using var signals = new SignalCancellation(exitOnSecondSignal: true);
        using var experiments = new ExperimentRunner(timeBudget, mayBuild: !command.GetValue(noBuild), signals.Token);
        var console = command.InvocationConfiguration.Output;
        var investigation = new Investigation(options, experiments, timeBudget, console);
        var succeeded = isStress
            ? RunStress(new StressRun(options, experiments, investigation, console), values)
            : DiagnoseSavedRuns(resultPaths, options, investigation, console);
        return succeeded ? ExitCodes.Passed : ExitCodes.Failed;
    }

    /// <summary>System.CommandLine gives the words before and after <c>--</c> as one list.</summary>
    private (string[] ResultPaths, string[] UserArguments) SplitArguments(ParseResult command)
    {
        var all = command.GetValue(arguments) ?? [];
        var afterDashes = command.Tokens.SkipWhile(token => token.Type != TokenType.DoubleDash).Skip(1).Count();
        return (all[..^afterDashes], all[^afterDashes..]);
    }

    private bool RunStress(StressRun stressRun, OptionReader values)
    {
        int? maxRounds = null;
        if (values.Text(rounds.Name) is not null)
        {
            maxRounds = values.Count(rounds.Name, fallback: 0, min: 1, MaxCount);
        }

        var firstSeed = values.Count(seed.Name, fallback: Random.Shared.Next(MaxCount), min: 0, int.MaxValue);
        return stressRun.Run(firstSeed, maxRounds);
    }

    private void CheckStressOptions(bool isStress, string[] resultPaths, OptionReader values)
    {
        if (isStress && resultPaths.Length > 0)
        {
            throw WrongUse.BadValue(
                $"{stress.Name} makes its own runs, and takes no results. Name the project with {project.Name}."
            );
        }

        if (!isStress && (values.Text(rounds.Name) is not null || values.Text(seed.Name) is not null))
        {
            throw WrongUse.BadValue($"{rounds.Name} and {seed.Name} need {stress.Name}.");
        }
    }

    private void CheckProjectAndOutput(DiagnoseOptions options)
    {
        if (options.Project is not null && !Path.Exists(options.Project))
        {
            throw WrongUse.BadValue($"{project.Name} is '{Words.Safe(options.Project)}', which does not exist.");
        }

        if (File.Exists(options.OutputFolder))
        {
            throw WrongUse.BadValue(
                $"{output.Name} is '{Words.Safe(options.OutputFolder)}', which is a file. It accepts a folder."
            );
        }
    }
}
