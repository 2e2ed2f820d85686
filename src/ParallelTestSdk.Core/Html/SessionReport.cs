using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Reports;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.Html;

/// <summary>
/// All projects and target frameworks of one <c>dotnet test</c> get the same <c>ParallelReport</c> from its command
/// line. So each writes the report anew, with the runs that have ended before its own. Each leaves a copy of its run
/// for the later ones, since another <c>dotnet test</c> may replace the one under obj.
/// </summary>
internal static class SessionReport
{
    public static void Write(string path, RunRecorder recording, string sessionFolder)
    {
        var copiesFolder = Directory
            .CreateDirectory(Path.Combine(sessionFolder, $"report-{StableHash.Of(path):x16}"))
            .FullName;
        var ownCopy = Path.Combine(copiesFolder, $"{StableHash.Of(recording.Run.Source):x16}{RunFiles.Suffix}");
        using var guard = FileLock.Guard(Path.Combine(copiesFolder, "all"));
        recording.CopyTo(ownCopy);

        var otherRuns = RunFiles.FindInFolder(copiesFolder).Where(copy => copy != ownCopy).Select(RunReader.Read);
        var runs = otherRuns.Append(recording.Run).OrderBy(run => run.Identity.Started).ToList();
        HtmlReport.Write(path, new RunTotals(runs, Gaps: []), Directory.GetCurrentDirectory());
    }
}
