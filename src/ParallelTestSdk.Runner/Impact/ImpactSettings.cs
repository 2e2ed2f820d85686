using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.WorkSettings;
using ParallelTestSdk.Runner.Running;

namespace ParallelTestSdk.Runner.Impact;

/// <summary>The settings and variables under which a receipt holds.</summary>
internal static class ImpactSettings
{
    /// <summary>A receipt is for a first attempt, so it holds whatever would have been done about a failure.</summary>
    private static readonly string[] Irrelevant =
    [
        ImpactOptions.Property,
        "ParallelFailOnFlaky",
        "ParallelHookTimeout",
        "ParallelQuarantine",
        "ParallelRetries",
        "ParallelRetryLimit",
        "ParallelRetryRule",
        "TreatNoTestsAsError",
    ];

    /// <summary>The runtime and ASP.NET Core read these by themselves.</summary>
    private static readonly string[] RuntimeVariables =
    [
        "ASPNETCORE_ENVIRONMENT",
        "DOTNET_ENVIRONMENT",
        "DOTNET_SYSTEM_GLOBALIZATION_INVARIANT",
        "LANG",
        "LC_ALL",
        "TZ",
    ];

    public static SettingsDigest Hash(RunConfig config, RunOptions options, ITestPlatform platform)
    {
        // Of a group, only Together decides what a test sees.
        var together = options
            .Isolation.Groups.Where(group => group.Together)
            .Select(group => $"ParallelGroup.{group.Name}");
        var settings = OwnSettings
            .Of(config, options)
            .Where(setting => !Array.Exists(Irrelevant, start => StartsWith(setting, start)))
            .Where(setting => !StartsWith(setting, "ParallelGroup.") || together.Contains(setting.FullName))
            .Concat(JsonSettings.Of(config, platform.Setting))
            .Concat(Variables(RuntimeVariables, mayBeSecret: false))
            .Concat(Variables(options.Impact!.Variables, mayBeSecret: true));

        // A digest that a new reference changed would hide the real reason.
        return NodeSettings.Hash(settings, config, platform, readSalt: () => [config.AssemblyName]);
    }

    private static bool StartsWith(WorkSetting setting, string start) =>
        setting.FullName.StartsWith(start, StringComparison.Ordinal);

    private static IEnumerable<WorkSetting> Variables(IEnumerable<string> names, bool mayBeSecret)
    {
        foreach (var name in names)
        {
            if (Environment.GetEnvironmentVariable(name) is { } value)
            {
                yield return new WorkSetting(group: "", $"env:{name}", value) { MayBeSecret = mayBeSecret };
            }
        }
    }
}
