using System.CommandLine;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Sharding;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.Tool.Plan;

/// <summary><c>parallel-tests plan</c>.</summary>
internal sealed class PlanCommand
{
    /// <summary>GitHub Actions refuses a larger matrix.</summary>
    private const int MaxMatrixSize = 256;

    private const int DefaultMaxNodes = 10;
    private const double DefaultTargetSeconds = 600;
    private const double DefaultStartupSeconds = 60;

    private readonly Argument<string[]> arguments = new("solution")
    {
        Description =
            "A solution, a project or their folder, whose tests are listed; "
            + "after --, arguments for `dotnet test`. "
            + "Default: the current folder, but --log alone plans from the log, with no build.",
    };

    private readonly Option<string> log = new("--log")
    {
        Description = "The runtime log. It need not exist yet.",
        HelpName = "file",
    };
    private readonly Option<string> target = new("--target")
    {
        Description = "The time that the slowest node should keep within. Default: 10m.",
        HelpName = "duration",
    };
    private readonly Option<string> startup = new("--startup")
    {
        Description = "A node's time before its first test: checkout, restore, build. Default: 1m.",
        HelpName = "duration",
    };
    private readonly Option<string> min = new("--min")
    {
        Description = "The fewest nodes. Default: 1.",
        HelpName = "count",
    };
    private readonly Option<string> max = new("--max")
    {
        Description = "The most nodes. Default: 10, or --min if that is more.",
        HelpName = "count",
    };
    private readonly Option<string> workers = new("--workers")
    {
        Description = "The workers of each node. Default: this machine's CPUs.",
        HelpName = "count",
    };
    private readonly Option<string> output = new("--output", "-o")
    {
        Description = "Write the plan here, for ParallelShardPlan.",
        HelpName = "file",
    };
    private readonly Option<string> matrix = new("--matrix")
    {
        Description = "Write a GitHub Actions matrix here: {\"shard\":[\"1/2\",\"2/2\"]}.",
        HelpName = "file",
    };

    public static Command Create() => new PlanCommand().Build();

    /// <summary>Makes each class of the log a unit. The log knows nothing of groups or frameworks.</summary>
    private static List<PlannedProject> ProjectsInLog(string path, Action<string> say)
    {
        var log = RuntimeLog.Read(path);
        foreach (var warning in log.Warnings)
        {
            say(Words.Warning(WarningCode.LogNotRead, warning));
        }

        var classesByAssembly = log
            .Entries.OrderBy(entry => entry.Key, StringComparer.Ordinal)
            .Select(entry => (Names: entry.Key.Split('/', 2), Seconds: entry.Value))
            .GroupBy(entry => entry.Names[0], entry => new PlannedClass(entry.Names[1], Methods: 0, entry.Seconds));
        var projects = new List<PlannedProject>();
        foreach (var classes in classesByAssembly)
        {
            var units = classes.Select(entry => new PlannedUnit(Shard: 1, [entry])).ToList();
            projects.Add(new PlannedProject(classes.Key, Framework: null, units));
        }

        return projects;
    }

    private static void WriteMatrix(string path, int shards)
    {
        var names = Enumerable.Range(1, shards).Select(index => $"\"{new Shard(index, shards)}\"");
        TextFile.Write(path, $$"""{"shard":[{{string.Join(',', names)}}]}""" + "\n");
    }

    private static string? OptionalFile(ParseResult command, Option<string> option) =>
        command.GetValue(option) is { } path ? FileOption.Checked(option, path) : null;

    private Command Build()
    {
        var command = new Command(
            "plan",
            "Picks the number of nodes for a target time, and deals the classes of all projects to them."
        )
        {
            arguments,
            log,
            target,
            startup,
            min,
            max,
            workers,
            output,
            matrix,
        };
        command.SetAction(Run);
        return command.WithExamples(
            "plan --target 5m",
            "plan Shop.sln --log runtimes.log --target 10m --max 8 --output plan.json --matrix matrix.json",
            "plan Shop.sln --log runtimes.log --min 4 --max 4 --output plan.json "
                + "-- -c Release --no-build --filter Category!=Slow",
            "plan --log runtimes.log --target 5m --startup 90s --workers 4"
        );
    }

    private int Run(ParseResult command)
    {
        var logPath = OptionalFile(command, log);
        var planPath = OptionalFile(command, output);
        var matrixPath = OptionalFile(command, matrix);
        var goal = ReadGoal(command, nodeLimit: matrixPath is null ? Shard.Max : MaxMatrixSize);

        var chosen = new NodePlanner(ReadProjects(command, logPath), goal).Plan();
        foreach (var line in PlanSummary.Lines(chosen, goal))
        {
            command.Say(line);
        }

        if (planPath is not null)
        {
            chosen.Plan.Write(planPath);
        }

        if (matrixPath is not null)
        {
            WriteMatrix(matrixPath, chosen.Plan.Shards);
        }

        return ExitCodes.Passed;
    }

    private List<PlannedProject> ReadProjects(ParseResult command, string? logPath)
    {
        var subject = PlanSubject.Read(command, arguments, logPath is not null, Directory.GetCurrentDirectory());
        if (subject is null)
        {
            return ProjectsInLog(logPath!, command.Say);
        }

        return UnitListing.Read(subject.Path, subject.TestArguments, logPath, command.Say);
    }

    private NodeGoal ReadGoal(ParseResult command, int nodeLimit)
    {
        var values = command.ReaderOf(target, startup, min, max, workers);
        var minNodes = values.Count(min.Name, fallback: 1, min: 1, nodeLimit);
        var defaultWorkers = Math.Min(Environment.ProcessorCount, WorkerCount.Max);
        return new NodeGoal(
            values.Seconds(target.Name) ?? DefaultTargetSeconds,
            minNodes,
            values.Count(max.Name, fallback: Math.Max(DefaultMaxNodes, minNodes), minNodes, nodeLimit),
            values.Seconds(startup.Name) ?? DefaultStartupSeconds,
            values.Count(workers.Name, defaultWorkers, min: 1, WorkerCount.Max)
        );
    }
}
