using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.SavedRuns;

namespace ParallelTestSdk.Core.RedRuns;

/// <summary>The files beside a project's last saved run, which later runs do not simply replace.</summary>
/// <param name="Stem">The path of the last run, without its suffix.</param>
internal sealed record RedRunFiles(string Stem)
{
    private const string FailureSuffix = "sharded-failure.jsonl";

    public string History => $"{Stem}.history.json";

    /// <summary>The last sharded failure. ParallelTestSdk.Check.targets knows this name too.</summary>
    public string OpenFailure => $"{Stem}.{FailureSuffix}";

    /// <summary>The same, once a sharded run has passed since. A collision does not show in every run.</summary>
    public string OldFailure => $"{Stem}.old-{FailureSuffix}";

    private string LastRun => Stem + RunConfig.LastRunSuffix;

    public static RedRunFiles Beside(string lastRunPath) => new(lastRunPath[..^RunConfig.LastRunSuffix.Length]);

    public static bool IsFailure(string path) => path.EndsWith(FailureSuffix, StringComparison.Ordinal);

    /// <summary>Copies the last run, unless another <c>dotnet test</c> has replaced it by now.</summary>
    public void KeepFailure(string runId)
    {
        using var run = new FileStream(LastRun, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
        if (RunReader.ReadIdentity(LastRun).RunId == runId)
        {
            TextFile.Write(OpenFailure, run.CopyTo);
            TextFile.Delete(OldFailure);
        }
    }

    public void CloseFailure()
    {
        if (File.Exists(OpenFailure))
        {
            File.Move(OpenFailure, OldFailure, overwrite: true);
        }
    }
}
