using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Options;

namespace ParallelTestSdk.Core.RedRuns;

/// <summary>
/// A run with <c>ParallelWorkers=0</c> that follows a sharded failure. It has no run folder, so the little that our
/// logger must know of it travels in a parameter.
/// </summary>
internal sealed record PlainCheck(string TargetPath, string TargetFramework, string StateFolder, bool IsFiltered)
{
    public const string Parameter = "Check";

    public static PlainCheck Decode(string text)
    {
        var fields = TextFile.Utf8.GetString(Convert.FromHexString(text)).Split('\0');
        return new PlainCheck(fields[0], fields[1], fields[2], bool.Parse(fields[3]));
    }

    /// <summary>In hex, which neither MSBuild nor VSTest's command line changes.</summary>
    public string Encode() =>
        Convert.ToHexString(
            TextFile.Utf8.GetBytes(string.Join('\0', TargetPath, TargetFramework, StateFolder, IsFiltered))
        );

    public RunConfig Config()
    {
        var config = new RunConfig { TargetFramework = TargetFramework, StateFolder = StateFolder };
        config.Properties["TargetPath"] = TargetPath;
        return config;
    }
}
