using ParallelTestSdk.Core.Dispatch;

namespace ParallelTestSdk.Core.HostReports;

/// <summary>The file of a Reqnroll formatter from a plugin, whose format we do not know.</summary>
internal sealed class CustomFormatterReport(string formatter, FormatterPath path, string workFolder) : HostReport
{
    public override string Name => $"the report of Reqnroll's formatter '{formatter}'";

    public override void Begin() => path.RemoveStale(workFolder);

    public override RunEvent? Finish(RunResults run)
    {
        var files = run.Hosts.SelectMany(host => path.FilesOf(host, workFolder)).ToList();
        var namesDiffer = files.DistinctBy(file => file.Destination).Count() == files.Count;

        // A formatter that fills a folder, with a file for each test or so, needs no merging.
        var fillsFolder = namesDiffer && files.Count > run.Hosts.Count;
        if (files.Count > 0 && run.Hosts.Count > 1 && !fillsFolder)
        {
            return KeptFiles.Notice(Name, KeepHostFiles(run), run.Hosts.Count);
        }

        foreach (var (file, destination) in files)
        {
            KeptFiles.Copy(file, destination);
        }

        return null;
    }

    public override List<string> KeepHostFiles(RunResults run) => path.KeepHostFiles(run, workFolder);
}
