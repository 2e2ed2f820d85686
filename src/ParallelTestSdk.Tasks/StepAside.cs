using ParallelTestSdk.Core.Options;

namespace ParallelTestSdk.Tasks;

/// <summary>The reasons to run plainly that are known before a host starts.</summary>
internal static class StepAside
{
    private static readonly string[] DebugSwitches =
    [
        "VSTEST_HOST_DEBUG",
        "VSTEST_HOST_DEBUG_ATTACHVS",
        "VSTEST_RUNNER_DEBUG",
    ];

    /// <returns>Null for .NET 8 and later.</returns>
    public static string? OldFramework(RunConfig config)
    {
        var isSupported =
            config.FrameworkName == ".NETCoreApp"
            && Version.TryParse(config.FrameworkVersion.TrimStart('v'), out var version)
            && version.Major >= 8;
        return isSupported ? null : $"sharding needs .NET 8 or later, and this is {config.TargetFramework}";
    }

    /// <returns>Why a run under VSTest cannot be sharded, or null.</returns>
    public static string? Why(RunConfig config, UserSettings user)
    {
        if (OldFramework(config) is { } tooOld)
        {
            return tooOld;
        }

        if (Array.Find(DebugSwitches, name => user.Variable(name) is not (null or "0")) is { } debugSwitch)
        {
            return $"{debugSwitch} asks for a debugger";
        }

        if (!config.SupportsStartupHooks)
        {
            return "the project turns startup hooks off, as PublishAot and PublishTrimmed do; "
                + "set StartupHookSupport=true";
        }

        if (!config.HasRuntimeConfigFile)
        {
            return "the project has no runtimeconfig.json (GenerateRuntimeConfigurationFiles)";
        }

        return null;
    }
}
