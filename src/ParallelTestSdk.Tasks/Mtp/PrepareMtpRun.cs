using System.Reflection;
using Microsoft.Build.Framework;
using ParallelTestSdk.Core.Inputs;
using ParallelTestSdk.Core.Mtp;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Planning;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Core.SingleHost;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Tasks.Mtp;

/// <summary>
/// Checks the options and writes the run's config under Microsoft.Testing.Platform (MTP). It runs in the process of
/// <c>dotnet test</c>, just before that starts the test applications, so a config is never older than its command.
/// </summary>
public sealed class PrepareMtpRun : Microsoft.Build.Utilities.Task
{
    private static readonly string[] RunsNoTests = ["--list-tests", "--help", "-h", "-?", "--info"];

    /// <summary>One item, whose metadata are the options and the facts about the project.</summary>
    [Required]
    public ITaskItem Values { get; set; } = null!;

    /// <summary>The project's items of ours.</summary>
    public ITaskItem[] Items { get; set; } = [];

    /// <summary>MTP's own MSBuild target starts the application, in a way that we cannot join.</summary>
    public bool StartedByMSBuild { get; set; }

    /// <summary>The file to name on the application's command line, or empty for a plain run.</summary>
    [Output]
    public string ResponseFile { get; private set; } = "";

    public override bool Execute()
    {
        try
        {
            if (!Environment.GetCommandLineArgs().Any(RunsNoTests.Contains))
            {
                Values.SetMetadata("Session", MtpInvocation.Id);
                Prepare(ConfigReader.Read(Values, Items, BuildEngine6.GetGlobalProperties()));
            }
        }
        catch (UserErrorException error) when (StartedByMSBuild)
        {
            Log.LogError(null, error.Code, null, BuildEngine.ProjectFileOfTaskNode, 0, 0, 0, 0, "{0}", error.Message);
        }
        catch (UserErrorException error)
        {
            // The .NET 10 SDK gives this build no logger, and would only say that there are errors to fix.
            Console.Error.WriteLine($"{BuildEngine.ProjectFileOfTaskNode} : error {Words.Safe(error.Coded, 2000)}");
            Log.LogError("ParallelTestSdk cannot run the tests, for the reason above.");
        }

        return !Log.HasLoggedErrors;
    }

    private void Prepare(RunConfig config)
    {
        if (WorkerCount.Read(config.Reader, Environment.ProcessorCount).Count == 0)
        {
            return;
        }

        var options = RunInputs.ReadOptions(config, Environment.ProcessorCount, Environment.GetEnvironmentVariable);
        new PackageTools(config).ResolveLibraries();
        RunInputs.Check(config, options);
        if (WhyNot(config) is { } why)
        {
            var line = options.NeverPlainly is { } option
                ? throw UserErrorException.NotPlainly(option, why)
                : $"{Words.Prefix}running plainly: {why}";
            if (StartedByMSBuild)
            {
                // MSBuild's terminal logger shows no messages.
                Log.LogWarning(
                    null,
                    WarningCode.RunsPlainly,
                    null,
                    BuildEngine.ProjectFileOfTaskNode,
                    0,
                    0,
                    0,
                    0,
                    "{0}",
                    line
                );
            }
            else
            {
                Console.WriteLine(line);
            }

            return;
        }

        config.UsesTestingPlatform = true;
        config.UserHooks = Environment.GetEnvironmentVariable("DOTNET_STARTUP_HOOKS") ?? "";
        config.Dotnet = config.Dotnet is { Length: > 0 } dotnet ? dotnet : Environment.ProcessPath ?? "";
        config.Properties[QueueOptions.MayBeSolution] = Environment.GetCommandLineArgs().Contains("--project")
            ? ""
            : "true";
        var folder = MtpInvocation.Open(config, options);
        RunConfigFile.Write(folder.Config, config);
        var tools = new PackageTools(config);
        tools.WriteCoordinatorCommand(folder, detached: false);
        File.WriteAllLines(
            folder.ResponseFile,
            [
                "# To Microsoft.Testing.Platform this is an empty response file. ParallelTestSdk's hook reads the next line.",
                $"#{tools.Root}",
            ]
        );
        if (options.NeverPlainly is { } needed)
        {
            File.WriteAllText(folder.Refusal, $"error {UserErrorException.NotPlainly(needed, "{0}").Coded}");
        }

        if (!options.DryRun)
        {
            RunFiles.ForgetLast(config);
        }

        if (SingleHostChoice.Why(config, options, Machine.Current) is { } because)
        {
            SingleHostSetup.Allow(config, options, folder, because);
        }

        ResponseFile = folder.ResponseFile;
    }

    private string? WhyNot(RunConfig config)
    {
        var output = Path.GetDirectoryName(config.TargetPath) ?? "";
        var platform = Path.Combine(output, "Microsoft.Testing.Platform.dll");
        return StartedByMSBuild
                ? "MSBuild starts this test application, as with TestingPlatformDotnetTestSupport; use the .NET 10 SDK and set \"test\": { \"runner\": \"Microsoft.Testing.Platform\" } in global.json"
            : StepAside.OldFramework(config) is { } old ? old
            : !File.Exists(platform) ? null
            : AssemblyName.GetAssemblyName(platform).Version is { } version && version < new Version(2, 0, 1)
                ? $"sharding needs Microsoft.Testing.Platform 2.0.1 or later, and this is {version.ToString(3)}; use xunit.v3 4 or xunit.v3.mtp-v2, MSTest 4, NUnit3TestAdapter 6 or TUnit 1"
            : !File.Exists(Path.Combine(output, "ParallelTestSdk.MtpHook.dll"))
                ? "the application was built without ParallelTestSdk; build it again"
            : null;
    }
}
