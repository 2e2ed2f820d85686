using System.Globalization;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Core.Metadata;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.HostReports;

/// <summary>
/// Has each host write the frameworks' own reports into a folder of its own, and ends the run with one whole file of
/// each. Any thread may call it. A fault in a report becomes a warning, and never reaches the caller.
/// </summary>
/// <param name="root">A private folder that is removed after the run.</param>
/// <param name="setting">Reads a run setting. It may block, so it is not called before a batch starts.</param>
/// <param name="environment">The variables that every host inherits.</param>
internal sealed class HostReportSet(
    string assemblyPath,
    string root,
    Func<string, string?> setting,
    IReadOnlyDictionary<string, string> environment,
    TimeProvider time
)
{
    private static readonly StringComparer NameComparer = OperatingSystem.IsWindows()
        ? StringComparer.OrdinalIgnoreCase
        : StringComparer.Ordinal;

    private readonly object gate = new();
    private readonly DateTimeOffset started = time.GetUtcNow();
    private readonly List<HostReport> reports = [];
    private readonly List<HostRun> hosts = [];
    private readonly List<TestFinished> finals = [];
    private readonly List<string> faults = [];
    private readonly List<string> hostErrors = [];
    private readonly List<RunEvent> lines = [];
    private ReqnrollFormatters? formatters;
    private bool hasReadFormatters;
    private bool hasBegun;
    private bool hasFinished;
    private int folderCount;

    public int WorkerOffset { get; init; }

    /// <summary>Gives the path at which a host sees a file of the output folder.</summary>
    public Func<string, string> Redirect { get; init; } = path => path;

    /// <summary>Whether the suite uses a framework that writes such reports.</summary>
    public static bool MayBeFor(string assemblyPath)
    {
        var folder = Path.GetDirectoryName(assemblyPath) ?? "";
        return File.Exists(Path.Combine(folder, NUnitFiles.Adapter))
            || File.Exists(Path.Combine(folder, ReqnrollFormatters.AssemblyFileName))
            || File.Exists(Path.Combine(folder, FixedPathReports.LivingDocFileName));
    }

    /// <summary>Gives a host that is about to start its folder, and adds the variables that point there.</summary>
    public (string Folder, IReadOnlyDictionary<string, string> Variables) Prepare(
        IReadOnlyDictionary<string, string> workerVariables
    )
    {
        lock (gate)
        {
            ReadFormatters(workerVariables);
            folderCount++;
            var folder = Path.Combine(root, folderCount.ToString(CultureInfo.InvariantCulture));
            return (folder, formatters is null ? workerVariables : Join(workerVariables, formatters.Variables(folder)));
        }
    }

    /// <returns>The host, whose batch has the run settings that point to its folder.</returns>
    public HostRun Start(Batch batch, string folder)
    {
        lock (gate)
        {
            Begin();
            var settings = reports.SelectMany(report => report.Settings(folder));
            var host = new HostRun(batch with { Settings = [.. batch.Settings, .. settings] }, folder);
            hosts.Add(host);
            return host;
        }
    }

    public void Reported(HostRun host, IReadOnlyList<TestResult> results)
    {
        lock (gate)
        {
            if (reports.Count > 0)
            {
                host.Reported.AddRange(results);
            }
        }
    }

    public void HostEnded()
    {
        lock (gate)
        {
            foreach (var report in reports)
            {
                Try($"{report.Name} could not be kept", report.HostEnded);
            }
        }
    }

    public void On(RunEvent happened)
    {
        lock (gate)
        {
            switch (happened)
            {
                case TestFinished final when !hasBegun || reports.Count > 0:
                    finals.Add(final);
                    break;
                case RunFailed fault:
                    faults.Add(fault.Text);
                    break;
                case BatchFinished batch:
                    hostErrors.AddRange(batch.End.Errors);
                    break;
            }
        }
    }

    /// <summary>Writes the reports, once every host has gone and every result is final.</summary>
    /// <remarks>Only the first call does anything.</remarks>
    /// <returns>What to tell the user.</returns>
    public List<RunEvent> Finish()
    {
        lock (gate)
        {
            if (hasFinished)
            {
                return [];
            }

            hasFinished = true;
            Begin();
            if (reports.Count > 0)
            {
                var run = new RunResults([.. hosts.OrderBy(host => host.Batch.Id)], finals, faults)
                {
                    HostErrors = hostErrors,
                    Started = started,
                    Ended = time.GetUtcNow(),
                    WorkerOffset = WorkerOffset,
                };
                foreach (var report in reports)
                {
                    Finish(report, run);
                }
            }

            return [.. lines.Distinct()];
        }
    }

    private static Dictionary<string, string> Join(
        IReadOnlyDictionary<string, string> variables,
        IReadOnlyDictionary<string, string> overrides
    )
    {
        var joined = new Dictionary<string, string>(NameComparer);
        foreach (var (name, value) in variables.Concat(overrides))
        {
            joined[name] = value;
        }

        return joined;
    }

    /// <summary>The first host's variables decide the reports' paths, even if the workers' variables differ.</summary>
    private void ReadFormatters(IReadOnlyDictionary<string, string> workerVariables)
    {
        if (hasReadFormatters)
        {
            return;
        }

        hasReadFormatters = true;
        Try("Reqnroll's formatters could not be read, so its reports may each have one host's share", () =>
            formatters = ReqnrollFormatters.Read(assemblyPath, Join(environment, workerVariables))
        );
    }

    private void Begin()
    {
        if (hasBegun)
        {
            return;
        }

        hasBegun = true;
        ReadFormatters(new Dictionary<string, string>());
        Try("the frameworks' own reports could not be found, so each may have one host's share", FindReports);
        foreach (var report in reports)
        {
            Try($"{report.Name} of an earlier run could not be removed", report.Begin);
        }
    }

    private void FindReports()
    {
        // NUnit's adapter changes to its work folder. Every other framework runs in the assembly's.
        var workFolder = NUnitXmlReport.WorkFolder(assemblyPath, setting);
        reports.AddRange(formatters?.Reports(workFolder, root) ?? []);
        if (NUnitXmlReport.For(assemblyPath, setting) is { } nunit)
        {
            reports.Add(nunit);
        }

        reports.AddRange(FixedPathReports.For(Redirect(assemblyPath), Redirect(workFolder), setting));
    }

    private void Finish(HostReport report, RunResults run)
    {
        try
        {
            if (report.Finish(run) is { } line)
            {
                lines.Add(line);
            }
        }
        catch (Exception error)
        {
            DiagnosticLog.Swallowed(error);
            Warn($"{report.Name} could not be merged: {error.Message.TrimEnd('.')}; {KeepHostFiles(report, run)}");
        }
    }

    private static string KeepHostFiles(HostReport report, RunResults run)
    {
        try
        {
            var files = report.KeepHostFiles(run);
            return files.Count > 0 ? $"the hosts' own files are {KeptFiles.Describe(files)}" : "no host left a file";
        }
        catch (Exception error)
        {
            DiagnosticLog.Swallowed(error);
            return "the hosts' own files could not be kept either";
        }
    }

    private void Try(string failure, Action action)
    {
        try
        {
            action();
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            DiagnosticLog.Swallowed(error);
            Warn($"{failure}: {error.Message}");
        }
    }

    private void Warn(string text) => lines.Add(new Warned(WarningCode.HostReportNotMerged, text));
}
