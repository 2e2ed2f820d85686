using System.CommandLine;
using System.Globalization;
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
    private const int MaxMatrix = 256;

    private const int UsualMax = 10;

    private readonly Argument<string[]> arguments = new("solution")
    {
        Description =
            "A solution, a project or their folder, whose tests are listed; after --, arguments for `dotnet test`. Without it, the plan is made from the log alone, with no build.",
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

    public static Command Create()
    {
        var plan = new PlanCommand();
        var command = new Command(
            "plan",
            "Picks the number of nodes for a target time, and deals the classes of all projects to them."
        )
        {
            plan.arguments,
            plan.log,
            plan.target,
            plan.startup,
            plan.min,
            plan.max,
            plan.workers,
            plan.output,
            plan.matrix,
        };
        command.SetAction(plan.Run);
        return command.WithExamples(
            "plan Shop.sln --log runtimes.log --target 10m --max 8 --output plan.json --matrix matrix.json",
            "plan Shop.sln --log runtimes.log --min 4 --max 4 --output plan.json -- -c Release --no-build --filter Category!=Slow",
            "plan --log runtimes.log --target 5m --startup 90s --workers 4"
        );
    }

    private static UserErrorException WrongUse(string message) => new(UserErrorException.BadValue, message);

    private static List<PlannedProject> FromLog(string path, Action<string> say)
    {
        var times = RuntimeLog.Read(path);
        times.Warnings.ForEach(warning => say(Words.Warning(WarningCode.LogNotRead, warning)));
        return
        [
            .. from entry in times.Entries.OrderBy(entry => entry.Key, StringComparer.Ordinal)
            let names = entry.Key.Split('/', 2)
            group new PlannedUnit(1, [new(names[1], 0, entry.Value)]) by names[0] into units
            select new PlannedProject(units.Key, null, [.. units]),
        ];
    }

    private static void Print(NodePlan chosen, NodeGoal goal, Action<string> say)
    {
        var (plan, units) = (chosen.Plan, chosen.Plan.Projects.SelectMany(project => project.Units).ToList());
        var classes = units.SelectMany(unit => unit.Classes).ToList();
        var unlogged = classes.Count(entry => entry.Seconds is null);
        say(
            $"{Words.Classes(classes.Count)} in {Words.Count(plan.Projects.Count, "project")}{(unlogged > 0 ? $", {unlogged} of them not in the log" : "")}"
        );
        foreach (var project in plan.Projects.Where(project => project.Whole is not null))
        {
            say(
                Words.Warning(
                    WarningCode.NotSharedOut,
                    $"every shard will run all of {project}, which the times below leave out, since {project.Whole}"
                )
            );
        }

        say($"{Words.Count(plan.Shards, "node")} of {Words.Count(goal.Workers, "worker")}: {chosen.Why}");
        var shares = units.ToLookup(unit => unit.Shard);
        for (var index = 1; index <= plan.Shards; index++)
        {
            say(
                $"  shard {new Shard(index, plan.Shards)}: {Words.Classes(shares[index].Sum(unit => unit.Classes.Count))}{(chosen.Seconds is null ? "" : $", {Duration.Format(chosen.Seconds[index - 1])}")}"
            );
        }

        if (chosen.Seconds is { } seconds)
        {
            var balance = (seconds.Average() - goal.Startup) / (seconds.Max() - goal.Startup);
            say(
                string.Create(
                    CultureInfo.InvariantCulture,
                    $"expected: {Duration.Format(seconds.Max())} with {Duration.Format(goal.Startup)} of start-up, {100 * balance:0}% balance"
                )
            );
        }
    }

    private int Run(ParseResult command)
    {
        void Say(string line) => command.InvocationConfiguration.Output.WriteLine(Words.Safe(line, 2000));
        string? FileOf(Option<string> option) =>
            command.GetValue(option) is { } path ? FileOption.Checked(option, path) : null;
        var (logPath, planPath, matrixPath) = (FileOf(log), FileOf(output), FileOf(matrix));
        var goal = Goal(command, matrixPath is null ? Shard.Max : MaxMatrix);
        var projects = command.GetValue(arguments) is [var solution, .. var further]
            ? UnitListing.Read(solution, further, logPath, Say)
            : FromLog(
                logPath ?? throw WrongUse("Name a solution or a project, a runtime log with --log, or both."),
                Say
            );
        var chosen = new NodePlanner(projects, goal).Plan();
        Print(chosen, goal, Say);
        if (planPath is not null)
        {
            chosen.Plan.Write(planPath);
        }

        if (matrixPath is not null)
        {
            TextFile.Write(
                matrixPath,
                $$"""{"shard":[{{string.Join(',', Enumerable.Range(1, chosen.Plan.Shards).Select(index => $"\"{new Shard(index, chosen.Plan.Shards)}\""))}}]}"""
                    + "\n"
            );
        }

        return ExitCodes.Passed;
    }

    private NodeGoal Goal(ParseResult command, int limit)
    {
        var options = new OptionReader(
            new[] { target, startup, min, max, workers }.ToDictionary(
                option => option.Name,
                option => command.GetValue(option) ?? ""
            )
        );
        var fewest = options.Count(min.Name, 1, 1, limit);
        return new(
            options.Seconds(target.Name) ?? 600,
            fewest,
            options.Count(max.Name, Math.Max(UsualMax, fewest), fewest, limit),
            options.Seconds(startup.Name) ?? 60,
            options.Count(workers.Name, Math.Min(Environment.ProcessorCount, WorkerCount.Max), 1, WorkerCount.Max)
        );
    }
}
