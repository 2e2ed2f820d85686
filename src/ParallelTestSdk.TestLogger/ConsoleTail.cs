using Microsoft.VisualStudio.TestPlatform.ObjectModel;
using Microsoft.VisualStudio.TestPlatform.ObjectModel.Client;
using Microsoft.VisualStudio.TestPlatform.ObjectModel.Logging;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Progress;

namespace ParallelTestSdk.TestLogger;

/// <summary>
/// Prints the lines that the coordinator appends to a file, and on a terminal draws its frames. Only what a logger
/// prints shows both with and without MSBuild's terminal logger, and only without it does a logger have the terminal.
/// </summary>
internal sealed class ConsoleTail : IDisposable
{
    private const int PollMilliseconds = 100;

    private readonly object gate = new();
    private readonly RunLines lines;
    private readonly TestLoggerEvents events;
    private readonly IDisplay display = new Screen(
        Console.Out,
        () => (Console.WindowWidth, Console.WindowHeight),
        colour: string.IsNullOrEmpty(Environment.GetEnvironmentVariable("NO_COLOR"))
    );
    private Timer? timer;
    private bool consoleLoggerPrints;
    private bool hasEnded;

    public ConsoleTail(RunFolder folder, RunConfig config, RunLines lines, TestLoggerEvents events)
    {
        this.lines = lines;
        this.events = events;
        var console = new ConsoleFacts(config);
        var draws =
            (console.GoesThroughTerminalLogger || !Console.IsOutputRedirected)
            && ConsoleStyle.Draws(config, Environment.GetEnvironmentVariable, OperatingSystem.IsWindows())
            && TryAskForFrames(folder);
        var listsTests = false;
        if (draws && console.GoesThroughTerminalLogger)
        {
            var row = new StatusRow(Console.Out, console.StatusColumns);
            events.TestResult += (_, reported) => Count(row, reported.Result);
            display = row;
        }
        else if (draws)
        {
            listsTests = ConsoleStyle.ListsTests(config);
            Console.CancelKeyPress += (_, _) => End();
        }

        // Our logger is listed first, so it gets each event before the console logger prints it. At its default
        // verbosity that prints neither what tests write nor the tests that pass, and the frame stays in place.
        events.TestRunMessage += (_, message) =>
            MakeRoomIf(listsTests || message.Level != TestMessageLevel.Informational);
        events.TestResult += (_, reported) => MakeRoomIf(listsTests || reported.Result.Outcome != TestOutcome.Passed);
    }

    /// <summary>Call it when the run starts. All loggers have their handlers by then, so these come last.</summary>
    public void Follow()
    {
        if (timer is not null)
        {
            return;
        }

        events.TestRunMessage += (_, _) => DrawAgain();
        events.TestResult += (_, _) => DrawAgain();
        DrawAgain();
        timer = new Timer(_ => Print(), state: null, dueTime: 0, PollMilliseconds);
    }

    public void Dispose()
    {
        timer?.Dispose();
        End();
    }

    private static bool TryAskForFrames(RunFolder folder)
    {
        try
        {
            File.WriteAllBytes(folder.Drawn, []);
            return true;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // The coordinator then prints its progress as lines.
            DiagnosticLog.Swallowed(error);
            return false;
        }
    }

    private void Count(StatusRow row, TestResult result)
    {
        lock (gate)
        {
            row.CountResult(failed: result.Outcome == TestOutcome.Failed);
        }
    }

    private void MakeRoomIf(bool isPrinted)
    {
        if (!isPrinted)
        {
            return;
        }

        lock (gate)
        {
            consoleLoggerPrints = true;
            Print();
        }
    }

    private void DrawAgain()
    {
        lock (gate)
        {
            if (consoleLoggerPrints)
            {
                consoleLoggerPrints = false;
                Print();
            }
        }
    }

    private void End()
    {
        lock (gate)
        {
            hasEnded = true;
            Print();
        }
    }

    private void Print()
    {
        lock (gate)
        {
            try
            {
                display.Print(lines.ReadNew());
                if (consoleLoggerPrints || hasEnded)
                {
                    display.Erase();
                }
                else
                {
                    display.Draw();
                }
            }
            catch (Exception error)
            {
                // The run's folder has been removed, or the terminal has gone. On the timer's thread, an exception
                // would end vstest.console.
                DiagnosticLog.Swallowed(error);
            }
        }
    }
}
