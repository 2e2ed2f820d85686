using ParallelTestSdk.Core.Replay;
using ParallelTestSdk.Tool.Diagnose.Remedies;
using ParallelTestSdk.Tool.Diagnose.Resources;

namespace ParallelTestSdk.Tool.Diagnose.Suite;

/// <summary>What each class of a failed run uses, and whether it passes while no other worker runs.</summary>
internal sealed class Survey
{
    private const int MaxFollowedPaths = 50;

    private readonly PathResources paths;
    private readonly List<ConnectionString> connections;

    /// <param name="commonFolders">The folders that tests have in common without a collision.</param>
    public Survey(SuiteTrials trials, SuiteSettings settings, IEnumerable<string> commonFolders)
    {
        var messages = trials.FailedRun.Failures.Select(failure => failure.Test.Message ?? "").ToList();
        var quoted = messages.SelectMany(PathResources.InMessage).Distinct().Take(MaxFollowedPaths).ToList();
        Request = new ObserverRequest(
            [.. settings.Settings.Select(setting => setting.Name).Distinct()],
            [.. quoted, .. quoted.Select(Path.GetDirectoryName).OfType<string>()]
        );
        Result = trials.Survey(Request);
        Settings = settings.With(Result.Values, Environment.GetEnvironmentVariable);
        connections = Settings.Connections;

        List<string> texts = [.. Settings.Texts, .. quoted];
        bool IsNamed(string name) => texts.Exists(text => WholeWord.IsIn(text, name));

        paths = new PathResources(commonFolders, IsNamed);
        Map = MapOf(Result);
        Suspicion = new Suspicion(Map, paths, IsNamed);
    }

    public ObserverRequest Request { get; }

    public SuiteResult Result { get; }

    /// <summary>With the values that the hosts had.</summary>
    public SuiteSettings Settings { get; }

    public ResourceMap Map { get; }

    public Suspicion Suspicion { get; }

    public bool FailedAlone(TestOccurrence failure) => Result.HasFailed(failure.Class.Name);

    public ResourceMap MapOf(SuiteResult observed) => new(observed.Run, observed.Observations, paths, connections);
}
