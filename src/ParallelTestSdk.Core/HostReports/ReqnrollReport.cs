using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Reports;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.HostReports;

/// <summary>The files of Reqnroll's <c>message</c> and <c>html</c> formatters, which hold the same messages.</summary>
internal sealed class ReqnrollReport(
    string assemblyPath,
    string workFolder,
    string scratchFolder,
    FormatterPath messages
) : HostReport
{
    /// <summary>The user asked for the messages, and not only for the HTML.</summary>
    public bool WritesMessages { get; init; }

    public FormatterPath? Html { get; init; }

    public override string Name => "Reqnroll's report";

    private IEnumerable<FormatterPath> Wanted =>
        new[] { WritesMessages ? messages : null, Html }.OfType<FormatterPath>();

    public override void Begin()
    {
        foreach (var path in Wanted)
        {
            path.RemoveStale(workFolder);
        }
    }

    public override RunEvent? Finish(RunResults run)
    {
        // Reqnroll opens its files as it starts. Without any, it ran in no host or has no formatters yet.
        if (Destination(messages, run) is not { } messagesPath)
        {
            return null;
        }

        var merged = Path.Combine(scratchFolder, "messages.ndjson");
        var merge = new MessageMerge(run, ReadWholeFiles(run), Scenarios.Read(assemblyPath));
        File.WriteAllLines(merged, merge.Lines(), TextFile.Utf8);
        if (WritesMessages)
        {
            KeptFiles.Copy(merged, messagesPath);
        }

        return Html is null ? null : WriteHtml(Html, run, merged);
    }

    public override List<string> KeepHostFiles(RunResults run) =>
        [.. Wanted.SelectMany(path => path.KeepHostFiles(run, workFolder))];

    private Warned? WriteHtml(FormatterPath html, RunResults run, string merged)
    {
        if (Destination(html, run) is not { } destination)
        {
            return null;
        }

        var pages = run.Hosts.SelectMany(host => html.FilesOf(host, workFolder)).Select(page => page.File);
        foreach (var page in pages.OrderBy(page => new FileInfo(page).Length))
        {
            if (HtmlShell.Read(page) is { } shell)
            {
                TextFile.Write(destination, stream => shell.Write(stream, File.ReadLines(merged)));
                return null;
            }
        }

        KeptFiles.RemoveWithReport(destination);
        var text = $"no host lived to finish Reqnroll's HTML report, so there is no {destination}";
        return new Warned(WarningCode.HostReportNotMerged, text);
    }

    private List<MessageFile> ReadWholeFiles(RunResults run)
    {
        var files = new List<MessageFile>();
        foreach (var host in run.Hosts)
        {
            foreach (var (path, _) in messages.FilesOf(host, workFolder))
            {
                if (MessageFile.Read(host, path) is { } file)
                {
                    files.Add(file);
                }
            }
        }

        return files;
    }

    /// <summary>If a placeholder gave the hosts' files different names, the first host's counts.</summary>
    private string? Destination(FormatterPath path, RunResults run) =>
        run.Hosts.SelectMany(host => path.FilesOf(host, workFolder)).Select(file => file.Destination).FirstOrDefault();
}
