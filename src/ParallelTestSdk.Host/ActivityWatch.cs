using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Logging;

namespace ParallelTestSdk.Host;

/// <summary>Passes the coordinator's <c>ActivitySignal</c> on to a hang timer that is in this process.</summary>
internal static class ActivityWatch
{
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(100);

    /// <summary>Must be called before the coordinator starts, which signals only if somebody watches.</summary>
    /// <param name="restartTimer">Returns false if there is no timer, or no longer, which ends the watch.</param>
    public static void Start(RunFolder folder, Func<bool> restartTimer)
    {
        try
        {
            File.WriteAllBytes(folder.Activity, []);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // The timer then sees only the tests.
            DiagnosticLog.Swallowed(error);
            return;
        }

        var file = new FileInfo(folder.Activity);
        new Thread(() => Watch(file, restartTimer)) { IsBackground = true, Name = "ParallelTestSdk activity" }.Start();
    }

    private static void Watch(FileInfo file, Func<bool> restartTimer)
    {
        try
        {
            long seenLength = 0;
            while (file.Exists)
            {
                if (file.Length > seenLength && !restartTimer())
                {
                    return;
                }

                seenLength = file.Length;
                Thread.Sleep(PollInterval);
                file.Refresh();
            }
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            // An exception on this thread would end the platform's process, and with it the run.
            DiagnosticLog.Swallowed(error);
        }
    }
}
