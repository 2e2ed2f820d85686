using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Runner.Processes;

namespace ParallelTestSdk.Tool.Watch;

/// <summary>Reads keys from the terminal, or from redirected input, whose end does not end the watch.</summary>
internal static class Keyboard
{
    public static void Listen(Inbox inbox) => Threads.Start("keys", () => Read(inbox));

    private static void Read(Inbox inbox)
    {
        try
        {
            while (Next() is >= 0 and var key)
            {
                inbox.Press((char)key);
            }
        }
        catch (Exception error) when (error is IOException or InvalidOperationException or UnauthorizedAccessException)
        {
            // There is no input, or the terminal has gone.
            DiagnosticLog.Swallowed(error);
        }
    }

    private static int Next() =>
        Console.IsInputRedirected ? Console.In.Read() : Console.ReadKey(intercept: true).KeyChar;
}
