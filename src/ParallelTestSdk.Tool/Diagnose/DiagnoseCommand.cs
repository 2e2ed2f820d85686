using System.CommandLine;
using System.CommandLine.Parsing;
using System.Runtime.InteropServices;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Tool.Diagnose;

/// <summary><c>parallel-tests diagnose</c>.</summary>
internal sealed class DiagnoseCommand
{
    private const int MaxCount = 1_000_000;

    private readonly Argument<string[]> words = new("results")
    {
        Description =
            "Saved runs, or folders that hold some. Default: the last run below the current folder. What follows -- goes to `dotnet test`.",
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

    private static UserErrorException WrongUse(string message) => new(UserErrorException.BadValue, message);

    private static int Diagnose(
        List<SavedRun> saved,
        DiagnoseOptions options,
        Investigation inquest,
        TextWriter console
    )
    {
        // A results folder may hold many runs of one project.
        var latest = saved
            .GroupBy(run => (run.Identity.Assembly, run.Identity.Framework))
            .SelectMany(same =>
                same.GroupBy(
                    run => (run.Identity.NodeId, run.Labels.GetValueOrDefault("shard")),
                    (_, ofNode) => ofNode.Last()
                )
            )
            .ToList();
        if (inquest.Failures(latest) is { Count: > 0 } failures)
        {
            return inquest.Hold(failures) ? ExitCodes.Passed : ExitCodes.Failed;
        }

        if (options.Test is not null)
        {
            throw WrongUse(
                $"--test is '{Words.Safe(options.Test)}', and no test of that name failed in {Words.Some(latest.ConvertAll(run => run.Source))}."
            );
        }

        var red = latest.Find(run => !run.Passed);
        console.WriteLine(
            red is null
                ? $"No test failed in {Words.Some(latest.ConvertAll(run => run.Source))}. --stress looks for a failure."
                : $"Could not tell why: no test failed in a host. {Words.Safe(red.Faults.Concat(red.Failures.Select(failure => failure.Message)).FirstOrDefault() ?? "The run did not finish.", 2000)}"
        );
        return red is null ? ExitCodes.Passed : ExitCodes.Failed;
    }

    private Command Build()
    {
        var command = new Command(
            "diagnose",
            "Finds by experiment why a test failed: alone, after or beside another class, or at random. Exits with 1 if it could not tell, or if --stress met a failure."
        )
        {
            words,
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
        var values = new OptionReader(
            new[] { test, project, budget, runs, output, rounds, seed }.ToDictionary(
                option => option.Name,
                option => command.GetValue(option) ?? ""
            )
        );
        var all = command.GetValue(words) ?? [];
        var passedOn = command.Tokens.SkipWhile(token => token.Type != TokenType.DoubleDash).Skip(1).Count();
        var results = all[..^passedOn];
        var options = new DiagnoseOptions(
            values.Text(project.Name),
            values.Text(test.Name),
            values.Count(runs.Name, 20, 6, MaxCount),
            values.Text(output.Name) ?? Path.Combine("TestResults", "diagnose"),
            all[^passedOn..]
        );
        var time = new Budget(values.Limit(budget.Name, 600) ?? Duration.MaxSeconds, TimeProvider.System);
        Check(
            options,
            results,
            command.GetValue(stress),
            (values.Text(rounds.Name) ?? values.Text(seed.Name)) is not null
        );

        using var interrupted = new CancellationTokenSource();
        void Interrupt(PosixSignalContext signal)
        {
            // The second signal is not caught.
            signal.Cancel = !interrupted.IsCancellationRequested;
            interrupted.Cancel();
        }

        using var onInterrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Interrupt);
        using var onTerminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Interrupt);
        using var experiments = new Experiments(time, !command.GetValue(noBuild), interrupted.Token);
        var console = command.InvocationConfiguration.Output;
        var inquest = new Investigation(options, experiments, time, console);
        if (!command.GetValue(stress))
        {
            var folder =
                options.Project is null ? "."
                : Directory.Exists(options.Project) ? options.Project
                : Path.GetDirectoryName(Path.GetFullPath(options.Project))!;
            return Diagnose(
                results.Length > 0 ? RunFiles.Read(results) : RunFiles.ReadLast(folder),
                options,
                inquest,
                console
            );
        }

        var most = values.Text(rounds.Name) is null ? (int?)null : values.Count(rounds.Name, 0, 1, MaxCount);
        return new Stress(options, experiments, inquest, console).Run(
            values.Count(seed.Name, Random.Shared.Next(MaxCount), 0, int.MaxValue),
            most
        )
            ? ExitCodes.Passed
            : ExitCodes.Failed;
    }

    private void Check(DiagnoseOptions options, string[] results, bool stressed, bool hasStressOptions)
    {
        var problem =
            Array.Find(results, path => path.StartsWith('-') && !Path.Exists(path)) is { } unknown
                ? $"'{Words.Safe(unknown.Split('=')[0])}' is not an option of diagnose. Those of `dotnet test` go after --."
            : Array.Exists(results, string.IsNullOrWhiteSpace) ? "The path of the results is empty."
            : stressed && results.Length > 0
                ? $"{stress.Name} makes its own runs, and takes no results. Name the project with {project.Name}."
            : !stressed && hasStressOptions ? $"{rounds.Name} and {seed.Name} need {stress.Name}."
            : options.Project is not null && !Path.Exists(options.Project)
                ? $"{project.Name} is '{Words.Safe(options.Project)}', which does not exist."
            : File.Exists(options.Output)
                ? $"{output.Name} is '{Words.Safe(options.Output)}', which is a file. It accepts a folder."
            : null;
        if (problem is not null)
        {
            throw WrongUse(problem);
        }
    }
}
