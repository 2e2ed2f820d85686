using System.Reflection;
using Microsoft.Build.Framework;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Inputs;
using ParallelTestSdk.Core.Mtp;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Planning;
using ParallelTestSdk.Core.Progress;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Core.SingleHost;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Tasks.Expected;

namespace ParallelTestSdk.Tasks.Mtp;

/// <summary>
/// Checks the options and writes the run's config under Microsoft.Testing.Platform (MTP). It runs in the process of
/// <c>dotnet test</c> just before the test applications start, so the config is never left over from an earlier run.
/// </summary>
public sealed class PrepareMtpRun : Microsoft.Build.Utilities.Task
{
    private static readonly Version MinPlatformVersion = new(2, 0, 1);
    private static readonly string[] OptionsThatRunNoTests = ["--list-tests", "--help", "-h", "-?", "--info"];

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
            if (!Environment.GetCommandLineArgs().Any(OptionsThatRunNoTests.Contains))
            {
                // Where MSBuild starts the applications, it may do so in several processes, which share VSTest's id.
                if (!StartedByMSBuild || Values.GetMetadata("Session").Length == 0)
                {
                    Values.SetMetadata("Session", MtpInvocation.Id);
                }

                Prepare(ConfigReader.Read(Values, Items, BuildEngine6.GetGlobalProperties()));
            }
        }
        catch (UserErrorException error) when (StartedByMSBuild)
        {
            this.LogUserError(error);
        }
        catch (UserErrorException error)
        {
            // The .NET 10 SDK gives this build no logger, and would only say that there are errors to fix.
            Console.Error.WriteLine(
                $"{BuildEngine.ProjectFileOfTaskNode} : error {Words.Safe(error.MessageWithCode, 2000)}"
            );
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

        // The application is the user's code, so it cannot start before the build is done.
        RoundParking.WaitHere(config);
        Console.Write(SlipWarnings.Text(config, BuildEngine6));
        var options = RunInputs.ReadOptions(config, Environment.ProcessorCount, Environment.GetEnvironmentVariable);
        var tools = new PackageTools(config);
        tools.ResolveLibraries();
        RunInputs.Check(config, options);
        config.UsesTestingPlatform = true;
        RequestFacts.AddTo(config, options, BuildEngine6);
        if (WhyPlain(config) is { } why)
        {
            RunInputs.CheckPlainRun(options, why);
            var label = new ProjectLabel(config);
            SayPlain(why, label);
            if (config.Reader.Is("ParallelGate", "false"))
            {
                RunFiles.DeleteLast(config);
                return;
            }

            LastRun.Begin(config, options);
            OwnHostRun.SaveUnseen(config, why, line => Console.WriteLine(label.AddTo(line)));
            return;
        }

        AddFactsOfCommand(config);
        SingleHostChoice.SetRequestKey(config, options, Environment.GetCommandLineArgs());
        var folder = MtpInvocation.AddRun(config, options);
        RunConfigFile.Write(folder.Config, config);
        tools.WriteCoordinatorCommand(folder, detached: false);
        WriteResponseFile(folder, tools);
        if (options.OptionThatForbidsPlainRun is { } option)
        {
            File.WriteAllText(
                folder.Refusal,
                $"error {UserErrorException.CannotRunPlainly(option, "{0}").MessageWithCode}"
            );
        }

        LastRun.Begin(config, options);
        var settings = new MtpCommandSettings(config, Environment.GetCommandLineArgs());
        if (SingleHostChoice.Why(config, options, Machine.Current, settings.Get) is { } reason)
        {
            SingleHostSetup.WriteOffer(config, options, folder, reason);
        }

        ResponseFile = folder.ResponseFile;
    }

    private static void AddFactsOfCommand(RunConfig config)
    {
        config.UserHooks = Environment.GetEnvironmentVariable("DOTNET_STARTUP_HOOKS") ?? "";
        if (config.Dotnet.Length == 0)
        {
            config.Dotnet = Environment.ProcessPath ?? "";
        }

        var namesProject = Environment.GetCommandLineArgs().Contains("--project");
        config.MayBeInSolution = !namesProject;
    }

    private static void WriteResponseFile(RunFolder folder, PackageTools tools)
    {
        const string Explanation =
            "# To Microsoft.Testing.Platform this is an empty response file. "
            + "ParallelTestSdk's hook reads the next line.";
        File.WriteAllLines(folder.ResponseFile, [Explanation, $"#{tools.Root}"]);
    }

    private void SayPlain(string why, ProjectLabel label)
    {
        var line = $"{Words.Prefix}running plainly: {why}";
        if (StartedByMSBuild)
        {
            // MSBuild's terminal logger shows no messages.
            this.LogUserWarning(WarningCode.RunsPlainly, line);
        }
        else
        {
            Console.WriteLine(label.AddTo(line));
        }
    }

    /// <returns>Why the tests cannot be sharded, or null.</returns>
    private string? WhyPlain(RunConfig config)
    {
        if (StartedByMSBuild)
        {
            return "MSBuild starts this test application, as with TestingPlatformDotnetTestSupport; "
                + "use the .NET 10 SDK and set \"test\": { \"runner\": \"Microsoft.Testing.Platform\" } in global.json";
        }

        if (StepAside.OldFramework(config) is { } tooOld)
        {
            return tooOld;
        }

        var output = Path.GetDirectoryName(config.TargetPath) ?? "";
        var platform = Path.Combine(output, "Microsoft.Testing.Platform.dll");
        if (!File.Exists(platform))
        {
            return null;
        }

        if (AssemblyName.GetAssemblyName(platform).Version is { } version && version < MinPlatformVersion)
        {
            return $"sharding needs Microsoft.Testing.Platform {MinPlatformVersion} or later, "
                + $"and this is {version.ToString(3)}; "
                + "use xunit.v3 4 or xunit.v3.mtp-v2, MSTest 4, NUnit3TestAdapter 6 or TUnit 1";
        }

        var hasHook = File.Exists(Path.Combine(output, "ParallelTestSdk.MtpHook.dll"));
        return hasHook ? null : "the application was built without ParallelTestSdk; build it again";
    }
}
