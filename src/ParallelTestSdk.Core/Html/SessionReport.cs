namespace ParallelTestSdk.Core;

/// <summary>
/// All projects and target frameworks of one <c>dotnet test</c> get the same <c>ParallelReport</c> from its command
/// line. So each writes the report anew, with the runs that have ended before its own.
/// </summary>
internal static class SessionReport
{
    public static void Write(string path, SavedRun run, string sessionFolder)
    {
        var list = Path.Combine(sessionFolder, $"report-{Grouping.Hash(path):x16}");
        using var guard = FileLock.Guard(list);
        var before = File.Exists(list) ? File.ReadAllLines(list) : [];
        File.AppendAllLines(list, [run.Source]);
        var others = before.Where(File.Exists).Select(RunReader.Read).Where(other => other.Identity.RunId == run.Identity.RunId && other.Identity.Id != run.Identity.Id).DistinctBy(other => other.Identity.Id).ToList();
        HtmlReport.Write(path, new(
            [.. others.Append(run).OrderBy(each => each.Identity.Started)],
            others.Count < before.Length ? [$"this report lacks {Words.Count(before.Length - others.Count, "project")}, whose saved run under obj was replaced meanwhile"] : []));
    }
}
