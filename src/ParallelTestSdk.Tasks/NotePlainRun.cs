using Microsoft.Build.Framework;
using ParallelTestSdk.Core.RedRuns;
using ParallelTestSdk.Tasks.Mtp;

namespace ParallelTestSdk.Tasks;

/// <summary>Arranges for a run with <c>ParallelWorkers=0</c> to be added to its project's history.</summary>
public sealed class NotePlainRun : Microsoft.Build.Utilities.Task
{
    /// <summary>Parts of the options with which MTP may pass without having run every test.</summary>
    private static readonly string[] NarrowingOptions =
    [
        "filter",
        "--list-tests",
        "--help",
        "--info",
        "--settings",
        "--ignore-exit-code",
        "--test-modules",
    ];

    [Required]
    public string TargetPath { get; set; } = "";

    [Required]
    public string TargetFramework { get; set; } = "";

    [Required]
    public string StateFolder { get; set; } = "";

    /// <summary>VSTest's filter.</summary>
    public string Filter { get; set; } = "";

    public bool UsesTestingPlatform { get; set; }

    /// <summary>The argument for <c>VSTestLogger</c>.</summary>
    [Output]
    public ITaskItem[] Loggers { get; private set; } = [];

    public override bool Execute()
    {
        var run = new PlainCheck(TargetPath, TargetFramework, StateFolder, IsFiltered: Filter.Length > 0);
        if (!UsesTestingPlatform)
        {
            Loggers = [VSTestArgument.Of($"ParallelTestSdk;{PlainCheck.Parameter}={run.Encode()}")];
        }
        else if (!Environment.GetCommandLineArgs().Skip(1).Any(MayNarrow))
        {
            // This is the process of `dotnet test`. Of a plain application we see nothing but its exit code.
            AppDomain.CurrentDomain.ProcessExit += (_, _) => NoteIfPassed(run);
        }

        return true;
    }

    private static bool MayNarrow(string argument) =>
        argument is "-h" or "-?" or ['@', ..]
        || (
            argument.StartsWith('-') && NarrowingOptions.Any(part => argument.Contains(part, StringComparison.Ordinal))
        );

    private static void NoteIfPassed(PlainCheck run)
    {
        if (Environment.ExitCode == MtpExitCodes.Passed)
        {
            new RedRunRecord(run.Config(), setting: _ => null).AddPlainPass();
        }
    }
}
