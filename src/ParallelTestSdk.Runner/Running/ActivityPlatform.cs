using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Metadata;
using ParallelTestSdk.Core.Timing;
using ParallelTestSdk.Core.WorkSettings;

namespace ParallelTestSdk.Runner.Running;

/// <summary>
/// A platform that tells the <see cref="ActivitySignal"/> what its hosts do. The run's events would not do: results may
/// be held back for a retry or a lease, and a dispatcher that has failed ends no batch.
/// </summary>
internal sealed class ActivityPlatform(ITestPlatform platform, ActivitySignal activity) : ITestPlatform
{
    public bool IsFiltered => platform.IsFiltered;

    public static ITestPlatform Around(ITestPlatform platform, ActivitySignal activity) =>
        activity.IsWatched ? new ActivityPlatform(platform, activity) : platform;

    public string? Setting(string path) => platform.Setting(path);

    public List<WorkSetting> WorkSettings() => platform.WorkSettings();

    /// <remarks>Discovery runs the user's data sources, and a plain run's timer would catch one that hangs.</remarks>
    public Discovery Discover(
        IReadOnlyDictionary<string, string> variables,
        Action started,
        CancellationToken cancellation
    ) => activity.WhileHostWorks(() => platform.Discover(variables, started, cancellation));

    public ITestHost Boot(IReadOnlyDictionary<string, string> variables) =>
        new Host(platform.Boot(variables), activity);

    public RecallSupport Recall(SuiteFacts facts) => platform.Recall(facts);

    public void On(RunEvent happened) => platform.On(happened);

    public void Flush() => platform.Flush();

    private sealed class Host(ITestHost host, ActivitySignal activity) : ITestHost
    {
        public bool HasExited => host.HasExited;

        public BatchEnd Run(Batch batch, Action<IReadOnlyList<TestResult>> report)
        {
            void Report(IReadOnlyList<TestResult> results)
            {
                if (results.Count > 0)
                {
                    activity.NoteProgress();
                }

                report(results);
            }

            return activity.WhileHostWorks(() => host.Run(batch, Report));
        }

        public JournalReader FollowJournal() => host.FollowJournal();

        public IReadOnlyCollection<string> GiveBack(IReadOnlyCollection<string> classes) => host.GiveBack(classes);

        public void Kill(string because) => host.Kill(because);

        public void Dispose() => host.Dispose();
    }
}
