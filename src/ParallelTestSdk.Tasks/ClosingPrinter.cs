using Microsoft.Build.Framework;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Progress;

namespace ParallelTestSdk.Tasks;

/// <summary>
/// Prints the closing lines of runs under VSTest when the build ends. Printed any earlier, they would be pushed off the
/// screen by the errors that the terminal logger has kept back, or by another project's output.
/// </summary>
internal sealed class ClosingPrinter(string sessionFolder)
{
    /// <summary>Without the terminal logger, `dotnet test` sets this to share its console with MSBuild.</summary>
    private const string SharesConsole = "MSBUILDENSURESTDOUTFORTASKPROCESSES";

    private readonly ClosingTexts texts = new(sessionFolder);
    private readonly List<Run> runs = [];

    /// <summary>Tells the run's logger, in the config, whether to leave its closing lines to us.</summary>
    public void Add(RunConfig config, RunFolder folder, IBuildEngine engine)
    {
        var console = new ConsoleFacts(config);
        TerminalLoggerChannel? channel = null;
        if (console.GoesThroughTerminalLogger)
        {
            channel = TerminalLoggerChannel.Open(engine);
            console.ClosesWithBuild = channel is not null;
        }
        else
        {
            var hasConsole = Environment.GetEnvironmentVariable(SharesConsole) == "1";
            console.ClosesWithBuild = hasConsole && config.Request is not null;
        }

        runs.Add(new Run(config, folder, channel));
    }

    /// <param name="buildHasEnded">False if the process exits in the middle of the build, whose log then stops.</param>
    public void Print(bool buildHasEnded)
    {
        foreach (var run in runs)
        {
            try
            {
                Print(buildHasEnded ? run : run with { Channel = null });
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException)
            {
                // Someone has emptied the temp folder, or the terminal has gone.
                DiagnosticLog.Swallowed(error);
            }
        }
    }

    /// <summary>A run's logger deletes the config last. On Ctrl+C, MSBuild may kill it before that.</summary>
    private static string UnprintedText(Run run)
    {
        if (!new ConsoleFacts(run.Config).ClosesWithBuild || !File.Exists(run.Folder.Config))
        {
            return "";
        }

        var lines = new RunLines(run.Folder, new ProjectLabel(run.Config));
        lines.ReadNew();
        return lines.ClosingText();
    }

    private static void Write(string text, TerminalLoggerChannel? channel, TextWriter console)
    {
        if (text.Length > 0 && channel?.TryPrint(text) != true)
        {
            console.Write(text);
        }
    }

    /// <summary>The terminal logger takes output only in the name of a project whose tests have started.</summary>
    private void Print(Run run)
    {
        if (texts.HasTextOf(run.Folder))
        {
            Write(texts.TakeAll(), run.Channel, Console.Out);
        }
        else if (File.Exists(run.Folder.CancelSummary))
        {
            // Under the terminal logger, only the command's own process has the console.
            var hasConsole = VSTestSession.CommandProcessId(run.Config) == Environment.ProcessId;
            Write(File.ReadAllText(run.Folder.CancelSummary), hasConsole ? null : run.Channel, Console.Error);
        }
        else
        {
            Write(UnprintedText(run), run.Channel, Console.Out);
        }
    }

    private sealed record Run(RunConfig Config, RunFolder Folder, TerminalLoggerChannel? Channel);
}
