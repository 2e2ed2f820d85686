using System.Collections;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.HostReports;
using ParallelTestSdk.Core.Metadata;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Timing;
using ParallelTestSdk.Core.WorkSettings;
using ParallelTestSdk.Runner.Impact;

namespace ParallelTestSdk.Runner.Running;

/// <summary>A platform whose hosts write the frameworks' own reports apart, so that they can be merged.</summary>
internal sealed class HostReportsPlatform(ITestPlatform platform, HostReportSet reports, bool isDryRun) : ITestPlatform
{
    public bool IsFiltered => platform.IsFiltered;

    /// <returns>Null if none of the suite's frameworks writes such reports.</returns>
    public static HostReportsPlatform? Around(
        ITestPlatform platform,
        RunConfig config,
        RunOptions options,
        RunFolder folder,
        HostFolder? hostFolder = null
    )
    {
        if (!HostReportSet.MayBeFor(config.TargetPath))
        {
            return null;
        }

        var root = Path.Combine(folder.Root, "reports");
        var reports = new HostReportSet(config.TargetPath, root, platform.Setting, Variables(), TimeProvider.System)
        {
            WorkerOffset = options.WorkerOffset,
            Redirect = path => hostFolder?.Redirect(path) ?? path,
        };
        return new HostReportsPlatform(platform, reports, options.DryRun);
    }

    /// <summary>Writes the reports. It does not throw.</summary>
    /// <returns>What to tell the user.</returns>
    public List<RunEvent> Finish() => isDryRun ? [] : reports.Finish();

    public string? Setting(string path) => platform.Setting(path);

    public List<WorkSetting> WorkSettings() => platform.WorkSettings();

    /// <remarks>What the discovery host writes goes to a folder that nobody reads.</remarks>
    public Discovery Discover(
        IReadOnlyDictionary<string, string> variables,
        Action started,
        CancellationToken cancellation
    ) => platform.Discover(reports.Prepare(variables).Variables, started, cancellation);

    public ITestHost Boot(IReadOnlyDictionary<string, string> variables)
    {
        var (folder, withReports) = reports.Prepare(variables);
        return new Host(platform.Boot(withReports), reports, folder);
    }

    public RecallSupport Recall(SuiteFacts facts) => platform.Recall(facts);

    public void On(RunEvent happened)
    {
        reports.On(happened);
        platform.On(happened);
    }

    public void Flush() => platform.Flush();

    private static Dictionary<string, string> Variables()
    {
        var variables = new Dictionary<string, string>();
        foreach (DictionaryEntry variable in Environment.GetEnvironmentVariables())
        {
            variables[(string)variable.Key] = (string?)variable.Value ?? "";
        }

        return variables;
    }

    private sealed class Host(ITestHost host, HostReportSet reports, string folder) : ITestHost
    {
        public bool HasExited => host.HasExited;

        public BatchEnd Run(Batch batch, Action<IReadOnlyList<TestResult>> report)
        {
            var run = reports.Start(batch, folder);
            var end = host.Run(run.Batch, results =>
            {
                reports.Reported(run, results);
                report(results);
            });
            reports.HostEnded();
            return end;
        }

        public JournalReader FollowJournal() => host.FollowJournal();

        public IReadOnlyCollection<string> GiveBack(IReadOnlyCollection<string> classes) => host.GiveBack(classes);

        public void Kill(string because) => host.Kill(because);

        public void Dispose() => host.Dispose();
    }
}
