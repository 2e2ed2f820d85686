using System.CommandLine;
using ParallelTestSdk.Core.Html;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Reports;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Tool.Gate;

namespace ParallelTestSdk.Tool.Report;

/// <summary><c>parallel-tests report</c>.</summary>
internal sealed class ReportCommand
{
    private readonly Argument<string[]> paths = new("path")
    {
        Description =
            "Saved runs, results folders of one or many nodes, "
            + "or a project's or solution's folder for its last run. Default: the current folder's last run.",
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
    private readonly GateOptions gate;
    private readonly QueueReport queue;

    private ReportCommand(Func<string, string?> variables)
    {
        gate = new GateOptions(variables);
        queue = new QueueReport(gate);
    }

    public static Command Create(Func<string, string?> variables) => new ReportCommand(variables).Build();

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
        gate.AddTo(command);
        queue.AddTo(command);
        command.SetAction(Run);
        return command;
    }

    private int Run(ParseResult command)
    {
        var htmlPath = command.GetRequiredValue(output);
        if (!ReportOptions.IsHtmlPath(htmlPath))
        {
            throw WrongUse.BadValue(
                $"--output is '{Words.Safe(htmlPath)}'. It accepts the path of a file that ends in .html."
            );
        }

        var console = command.InvocationConfiguration.Output;
        var totals = ReadTotals(command, htmlPath, command.Say);
        GateSummary.Failures(totals).ForEach(command.Say);
        command.Say(GateSummary.Verdict(totals));
        if (command.GetValue(gitHub))
        {
            GitHubReport.Publish(totals, Environment.GetEnvironmentVariable, console.WriteLine);
        }

        HtmlReport.Write(htmlPath, totals, Directory.GetCurrentDirectory());
        console.WriteLine($"The report is in {OutputLine.Safe(Path.GetFullPath(htmlPath))}");
        return totals.Passed ? ExitCodes.Passed : ExitCodes.Failed;
    }

    private RunTotals ReadTotals(ParseResult command, string htmlPath, Action<string> say)
    {
        var given = command.GetValue(paths) ?? [];
        if (queue.IsRequested(command, given))
        {
            return queue.WaitAndWrite(command, htmlPath, say);
        }

        var saved = new SavedBuild(gate.ReadBuild(command), gate.ReadExpectations(command));
        var totals = given.Length > 0 ? saved.At(given) : saved.LastBelow(".");
        foreach (var note in saved.Notes)
        {
            say(note);
        }

        return totals;
    }
}
