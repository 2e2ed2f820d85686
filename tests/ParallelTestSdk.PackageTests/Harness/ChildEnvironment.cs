namespace ParallelTestSdk.PackageTests.Harness;

/// <summary>Makes a child see a user's terminal, not the build, test run or CI job that these tests run in.</summary>
internal static class ChildEnvironment
{
    private const string NeededUnderWine = "VSTEST_DISABLE_UTF8_CONSOLE_ENCODING";

    private static readonly string[] Names =
    [
        "CI",
        "GroupBy",
        "TEST_ENV_NUMBER",
        "TF_BUILD",
        "Configuration",
        "Platform",
        "LANGUAGE",
    ];

    private static readonly string[] Prefixes =
    [
        "MSBuild",
        "_MSBuild",
        "VSTest",
        "TESTINGPLATFORM_",
        "Parallel",
        "PROBE_",
        "PTS_",
        "DOTNET_STARTUP_HOOKS",
        "CORECLR_",
        "COR_",
        "CODE_COVERAGE_",
        "VSLANG",
        "PreferredUILang",
        "LC_",
        "CI_",
        "GITHUB_",
        "GITLAB_",
        "BUILDKITE",
        "CIRCLE",
        "TEAMCITY_",
        "JENKINS_",
        "BITBUCKET_",
        "BUILD_",
        "SYSTEM_",
        "AWS_",
    ];

    public static void Scrub(IDictionary<string, string?> environment)
    {
        foreach (var name in environment.Keys.Where(MustNotBeInherited).ToList())
        {
            environment.Remove(name);
        }

        Sdk.Select(environment);
        environment["LANG"] = "C.UTF-8";
        environment["DOTNET_CLI_UI_LANGUAGE"] = "en";
        environment["DOTNET_CLI_TELEMETRY_OPTOUT"] = "1";
        environment["DOTNET_NOLOGO"] = "1";
        environment["AWS_EC2_METADATA_DISABLED"] = "true";

        // A node that stays alive would carry one run's variables and task assemblies into the next.
        environment["MSBUILDDISABLENODEREUSE"] = "1";
        environment["DOTNET_CLI_USE_MSBUILD_SERVER"] = "0";

        // These processes live for seconds, so profiling and optimising their code only costs time.
        environment["DOTNET_TieredPGO"] = "0";
        environment["DOTNET_TC_CallCountThreshold"] = "2000";

        // Mapping each page of compiled code twice costs system calls, which are slow under Wine.
        environment["DOTNET_EnableWriteXorExecute"] = "0";

        // There are more processes than CPUs, so an idle thread that spins takes time from one that works.
        environment["DOTNET_ThreadPool_UnfairSemaphoreSpinLimit"] = "0";

        // No sample needs a workload, and each command would read all their manifests.
        environment["MSBuildEnableWorkloadResolver"] = "false";
        environment["DOTNET_CLI_WORKLOAD_UPDATE_NOTIFY_DISABLE"] = "true";
    }

    private static bool MustNotBeInherited(string name) =>
        name != NeededUnderWine
        && (
            Names.Contains(name, StringComparer.OrdinalIgnoreCase)
            || Prefixes.Any(prefix => name.StartsWith(prefix, StringComparison.OrdinalIgnoreCase))
        );
}
