using Microsoft.VisualStudio.TestPlatform.ObjectModel;
using Microsoft.VisualStudio.TestPlatform.ObjectModel.Client;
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
    /// <summary>How long the live display stays away, so that VSTest's console logger can print.</summary>
    private const int QuietMilliseconds = 300;
    private const int PollMilliseconds = 100;

    private readonly object gate = new();
    private readonly GrowingFile lines;
    private readonly Screen screen = new(
        Console.Out,
        () => (Console.WindowWidth, Console.WindowHeight),
        colour: string.IsNullOrEmpty(Environment.GetEnvironmentVariable("NO_COLOR"))
    );
    private Timer? timer;
    private long drawFrom;

    public ConsoleTail(RunFolder folder, RunConfig config, TestLoggerEvents events)
    {
        lines = new(folder.Console);
        var listsTests = false;
        if (
            !Console.IsOutputRedirected
            && ConsoleStyle.Draws(config, Environment.GetEnvironmentVariable, OperatingSystem.IsWindows())
            && TryAskForFrames(folder)
        )
        {
            listsTests = ConsoleStyle.ListsTests(config);
            Console.CancelKeyPress += (_, _) => MakeRoom(int.MaxValue);
        }

        // Our logger is listed first, so it gets each event before the console logger prints it.
        events.TestRunMessage += (_, _) => MakeRoom(QuietMilliseconds);
        events.TestResult += (_, reported) =>
        {
            if (listsTests || reported.Result.Outcome != TestOutcome.Passed)
            {
                MakeRoom(QuietMilliseconds);
            }
        };
    }

    public void Follow() => timer ??= new Timer(_ => Print(), state: null, dueTime: 0, PollMilliseconds);

    public void Dispose()
    {
        timer?.Dispose();
        MakeRoom(int.MaxValue);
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

    private void MakeRoom(int milliseconds)
    {
        lock (gate)
        {
            drawFrom = Math.Max(drawFrom, Environment.TickCount64 + milliseconds);
            Print();
        }
    }

    private void Print()
    {
        lock (gate)
        {
            try
            {
                screen.Print(lines.ReadNew().Split(["\r\n", "\n"], StringSplitOptions.None)[..^1]);
                if (Environment.TickCount64 >= drawFrom)
                {
                    screen.Draw();
                }
                else
                {
                    screen.Erase();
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
