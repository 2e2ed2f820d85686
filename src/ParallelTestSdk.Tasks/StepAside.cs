using ParallelTestSdk.Core.Options;

namespace ParallelTestSdk.Tasks;

/// <summary>The reasons not to shard that are known before a host starts.</summary>
internal static class StepAside
{
    private static readonly string[] DebugSwitches =
    [
        "VSTEST_HOST_DEBUG",
        "VSTEST_HOST_DEBUG_ATTACHVS",
        "VSTEST_RUNNER_DEBUG",
    ];

    public static string? OldFramework(RunConfig config) =>
        config.FrameworkName != ".NETCoreApp"
        || !Version.TryParse(config.FrameworkVersion.TrimStart('v'), out var version)
        || version.Major < 8
            ? $"sharding needs .NET 8 or later, and this is {config.TargetFramework}"
            : null;

    public static string? Why(RunConfig config, UserSettings user) =>
        OldFramework(config) is { } old ? old
        : Array.Find(DebugSwitches, name => user.Variable(name) is not (null or "0")) is { } debug
            ? $"{debug} asks for a debugger"
        : !config.SupportsStartupHooks ? "the project turns startup hooks off (StartupHookSupport)"
        : !config.HasRuntimeConfigFile ? "the project has no runtimeconfig.json (GenerateRuntimeConfigurationFiles)"
        : null;
}
