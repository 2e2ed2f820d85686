using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Logging;

namespace ParallelTestSdk.Core.Progress;

/// <summary>
/// The closing lines of a session's runs, which wait in its folder for the end of the build. The first MSBuild process
/// to end takes them all, so that they come out in one piece and in one order.
/// </summary>
internal sealed class ClosingTexts(string sessionFolder)
{
    /// <returns>False if the text could not be left, and so must be printed at once.</returns>
    public bool TryLeave(RunFolder run, string text, bool failed)
    {
        if (!Directory.Exists(run.Root))
        {
            // The build was cancelled, and has ended already.
            return false;
        }

        try
        {
            TextFile.Write(PathOf(run, failed), text);
            return true;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            DiagnosticLog.Swallowed(error);
            return false;
        }
    }

    public bool HasTextOf(RunFolder run) =>
        File.Exists(PathOf(run, failed: false)) || File.Exists(PathOf(run, failed: true));

    /// <summary>The texts of the runs that failed come last, where they stay on the screen.</summary>
    public string TakeAll()
    {
        using var held = FileLock.Guard(Path.Combine(sessionFolder, "closing"));
        return Take(failed: false) + Take(failed: true);
    }

    private static string Ending(bool failed) => failed ? ".failed-closing" : ".passed-closing";

    private string Take(bool failed)
    {
        var texts = new List<string>();
        foreach (var path in Directory.GetFiles(sessionFolder, "*" + Ending(failed)))
        {
            texts.Add(File.ReadAllText(path));
            TextFile.Delete(path);
        }

        // A text starts with its project's name.
        return string.Concat(texts.Order(StringComparer.Ordinal));
    }

    private string PathOf(RunFolder run, bool failed) =>
        Path.Combine(sessionFolder, Path.GetFileName(run.Root) + Ending(failed));
}
