using Microsoft.Build.Framework;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Inputs;
using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Core.Options;

namespace ParallelTestSdk.Tasks;

/// <summary>Chooses between one host and the coordinator for a first run, from the assembly just built.</summary>
public sealed class ChooseAfterBuild : Microsoft.Build.Utilities.Task
{
    /// <summary>The run's folder, which <see cref="PrepareParallelRun"/> has filled.</summary>
    [Required]
    public string Folder { get; set; } = "";

    /// <inheritdoc cref="PrepareParallelRun.SettingsFile"/>
    [Output]
    public string SettingsFile { get; private set; } = "";

    /// <inheritdoc cref="PrepareParallelRun.FailureFile"/>
    [Output]
    public string FailureFile { get; private set; } = "";

    public override bool Execute()
    {
        var folder = new RunFolder(Folder);
        var config = RunConfigFile.Read(folder.Config);

        // During the build, this process may have prepared another project's run.
        DiagnosticLog.Close();
        if (config.TaskLogPath.Length > 0)
        {
            DiagnosticLog.Open(config.TaskLogPath);
        }

        var options = RunInputs.ReadOptions(config, Environment.ProcessorCount, Environment.GetEnvironmentVariable);
        if (SingleHostSetup.OfferUnderVSTest(config, options, folder) is { } settings)
        {
            SettingsFile = settings;
            FailureFile = folder.Failure;
        }

        return true;
    }
}
