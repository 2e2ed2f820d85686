using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Impact;
using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Core.Metadata;
using ParallelTestSdk.Core.Timing;
using ParallelTestSdk.Core.WorkSettings;
using ParallelTestSdk.Runner.Running;

namespace ParallelTestSdk.Runner.Impact;

/// <summary>A platform whose hosts each note the methods that they run, in a file of their own.</summary>
internal sealed class ImpactPlatform(ITestPlatform platform, ImpactRun impact, RunFolder folder) : ITestPlatform
{
    private int hostCount;

    public bool IsFiltered => platform.IsFiltered;

    public string? Setting(string path) => platform.Setting(path);

    public List<WorkSetting> WorkSettings() => platform.WorkSettings();

    /// <remarks>This run may be inside a test of another, whose file its hosts must not use.</remarks>
    public Discovery Discover(
        IReadOnlyDictionary<string, string> variables,
        Action started,
        CancellationToken cancellation
    ) => platform.Discover(WithHits(variables, path: ""), started, cancellation);

    public ITestHost Boot(IReadOnlyDictionary<string, string> variables)
    {
        impact.BeforeHost();
        var path = Path.Combine(folder.Root, $"hits-{Interlocked.Increment(ref hostCount)}");

        // Under MTP a host that is booted ahead maps the file at once.
        File.WriteAllBytes(path, impact.EmptyHits());
        return new Host(platform.Boot(WithHits(variables, path)), impact, path);
    }

    public RecallSupport Recall(SuiteFacts facts) => platform.Recall(facts);

    public void On(RunEvent happened) => platform.On(happened);

    public void Flush() => platform.Flush();

    private static Dictionary<string, string> WithHits(IReadOnlyDictionary<string, string> variables, string path) =>
        new(variables) { [HitLayout.Variable] = path };

    private sealed class Host(ITestHost host, ImpactRun impact, string hitsPath) : ITestHost
    {
        private readonly CodeMap? codeAtBoot = impact.Code;

        public bool HasExited => host.HasExited;

        public BatchEnd Run(Batch batch, Action<IReadOnlyList<TestResult>> report)
        {
            if (impact.Code != codeAtBoot)
            {
                // The host was booted before the build, and has loaded none of it.
                File.WriteAllBytes(hitsPath, impact.EmptyHits());
            }

            var all = new List<TestResult>();
            var end = host.Run(batch, results =>
            {
                all.AddRange(results);
                report(results);
            });
            impact.HostEnded(new EndedHost(batch, end, all, ReadHits()));
            return end;
        }

        public JournalReader FollowJournal() => host.FollowJournal();

        public IReadOnlyCollection<string> GiveBack(IReadOnlyCollection<string> classes) => host.GiveBack(classes);

        public void Kill(string because) => host.Kill(because);

        public void Dispose() => host.Dispose();

        private byte[] ReadHits()
        {
            try
            {
                using var file = new FileStream(
                    hitsPath,
                    FileMode.Open,
                    FileAccess.Read,
                    FileShare.ReadWrite | FileShare.Delete
                );
                var bytes = new byte[file.Length];
                file.ReadExactly(bytes);
                return bytes;
            }
            catch (IOException error)
            {
                // A test may have cleaned the temp folder. Its host gets no receipt.
                DiagnosticLog.Swallowed(error);
                return [];
            }
        }
    }
}
