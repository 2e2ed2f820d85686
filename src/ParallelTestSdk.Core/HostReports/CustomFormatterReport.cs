using ParallelTestSdk.Core.Dispatch;

namespace ParallelTestSdk.Core.HostReports;

/// <summary>The file of a Reqnroll formatter from a plugin, whose format we do not know.</summary>
internal sealed class CustomFormatterReport(string formatter, FormatterPath path, string workFolder) : HostReport
{
    public override string Name => $"the report of Reqnroll's formatter '{formatter}'";

    public override void Begin() => path.RemoveStale(workFolder);

    public override RunEvent? Finish(RunResults run)
    {
        if (run.Hosts is not [var only])
        {
            var files = KeepHostFiles(run);
            return files.Count > 0 ? KeptFiles.Notice(Name, files, run.Hosts.Count) : null;
        }

        foreach (var (file, destination) in path.FilesOf(only, workFolder))
        {
            KeptFiles.Copy(file, destination);
        }

        return null;
    }

    public override List<string> KeepHostFiles(RunResults run) => path.KeepHostFiles(run, workFolder);
}
