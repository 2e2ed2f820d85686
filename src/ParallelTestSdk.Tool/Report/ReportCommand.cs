using System.CommandLine;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Html;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Reports;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Core.Sharding;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Tool.Merge;

namespace ParallelTestSdk.Tool.Report;

/// <summary><c>parallel-tests report</c>.</summary>
internal sealed class ReportCommand
{
    private const int MostListed = 20;

    private readonly Argument<string[]> paths = new("path")
    {
        Description =
            "Saved runs, results folders of one or many nodes, or a project's or solution's folder for its last run. Default: the current folder's last run.",
        Arity = ArgumentArity.ZeroOrMore,
    };
    private readonly Option<string> output = new("--output", "-o")
    {
        Description = "The HTML file to write.",
        HelpName = "file.html",
        DefaultValueFactory = _ => "parallel-report.html",
    };
    private readonly Option<bool> gitHub = new("--github")
    {
        Description = "Also print GitHub Actions annotations, and add to the job summary.",
    };
    private readonly QueueReport queue = new();

    public static Command Create() => new ReportCommand().Build();

    /// <summary>A results folder keeps old runs too. A later run replaces an earlier only if it was asked for the same on the same machine.</summary>
    internal static RunTotals Total(List<SavedRun> runs)
    {
        var shards = runs.FindAll(run => ShardLabels.Of(run) is not null);
        var merge = shards.Count > 0 ? new ShardMerge(shards, []) : null;
        var others = runs.Except(shards)
            .GroupBy(run => run.Identity with { Id = "", RunId = "", Started = default })
            .Select(same => same.MaxBy(run => run.Identity.Started)!);
        return new(
            [.. others, .. (merge?.Projects ?? []).SelectMany(project => project.Shards).Select(shard => shard.Run)],
            merge?.Problems ?? []
        );
    }

    private Command Build()
    {
        var command = new Command(
            "report",
            "Writes one offline HTML report of saved runs or of a shared queue's run, and exits with their verdict."
        )
        {
            paths,
            output,
            gitHub,
        }.WithExamples(
            "report",
            "report TestResults --output timeline.html",
            "report results/node-1 results/node-2 --github",
            "report --queue redis://redis.example:6379 --run-id 1234 --timeout 45m"
        );
        queue.AddTo(command);
        command.SetAction(Show);
        return command;
    }

    private RunTotals Load(ParseResult command) =>
        Total(command.GetValue(paths) is { Length: > 0 } given ? RunFiles.Read(given) : RunFiles.ReadLast("."));

    private int Show(ParseResult command)
    {
        var path = command.GetRequiredValue(output);
        if (!ReportOptions.IsHtmlPath(path))
        {
            throw new UserErrorException(
                UserErrorException.BadValue,
                $"--output is '{Words.Safe(path)}'. It accepts the path of a file that ends in .html."
            );
        }

        var totals = queue.Wait(command, command.GetValue(paths) ?? [], path) ?? Load(command);
        Action<string> print = command.InvocationConfiguration.Output.WriteLine;
        var failed = totals
            .Results.Where(result => result.Outcome == Outcome.Failed)
            .Select(result => $"failed: {result.Test.FullName} ({FailureText.Gist(result.Message)})");
        var wrong = totals.Problems.Select(text => $"error: {FailureText.Gist(text)}").Concat(failed).ToList();
        wrong
            .Take(MostListed)
            .Concat(wrong.Count > MostListed ? [$"and {wrong.Count - MostListed} more"] : [])
            .ToList()
            .ForEach(line => print(Words.Safe(line, 600)));
        print($"{totals.Verdict}: {totals.Name}, {Words.Count(totals.Runs.Count, "run")}: {totals.Counts()}");
        if (command.GetValue(gitHub))
        {
            GitHubReport.Publish(totals, Environment.GetEnvironmentVariable, print);
        }

        HtmlReport.Write(path, totals);
        print($"The report is in {Words.Safe(Path.GetFullPath(path), 2000)}");
        return totals.Passed ? ExitCodes.Passed : ExitCodes.Failed;
    }
}
