using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Core.WorkSettings;
using ParallelTestSdk.Runner.Processes;

namespace ParallelTestSdk.Runner.Running;

/// <summary>Gathers the settings of a run that a gate will read, and hashes them while discovery runs.</summary>
internal static class NodeSettings
{
    public static Task<SettingsDigest> StartHashing(RunConfig config, RunOptions options, ITestPlatform platform)
    {
        // The files are read now, since a set-up command may write this node's own values into them.
        List<WorkSetting> settings = [.. OwnSettings.Of(config, options), .. JsonSettings.Of(config, platform.Setting)];

        // The build would be a better salt, but then a run after a fix could not be compared with the last.
        return Threads.Run(() =>
            Hash(settings, config, platform, () =>
                BuildParts.LibraryNames(config.TargetPath).Prepend(config.AssemblyName)
            )
        );
    }

    /// <summary>Hashes these settings together with the platform's.</summary>
    public static SettingsDigest Hash(
        IEnumerable<WorkSetting> settings,
        RunConfig config,
        ITestPlatform platform,
        Func<IEnumerable<string>> readSalt
    ) =>
        SettingsHasher.Hash(
            settings.Concat(platform.WorkSettings()),
            PerNodeNames(config),
            new NodeFolders(config, platform.Setting("RunConfiguration/ResultsDirectory")),
            readSalt
        );

    private static string[] PerNodeNames(RunConfig config) =>
        (config.Reader.Text(SettingsDigest.PerNodeProperty) ?? "").Split(
            [';', ','],
            StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries
        );
}
