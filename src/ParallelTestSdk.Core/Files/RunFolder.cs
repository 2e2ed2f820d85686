using System.Text;
using ParallelTestSdk.Core.Logging;

namespace ParallelTestSdk.Core.Files;

/// <summary>
/// The private temporary folder through which the task, the coordinator and the logger of one run talk. The startup
/// hook links this file.
/// </summary>
internal sealed record RunFolder(string Root)
{
    /// <summary>In <see cref="CoordinatorCommand"/>, has the coordinator's program only launch what follows.</summary>
    public const string DetachOption = "--detach";

    public string Config => Path.Combine(Root, "config");

    /// <summary>The command that starts the coordinator, one argument on each line.</summary>
    public string CoordinatorCommand => Path.Combine(Root, "coordinator");

    /// <summary>Lines that the logger prints for the coordinator, whose own output no console shows.</summary>
    public string Console => Path.Combine(Root, "console");

    /// <summary>If present, the logger draws the live display's frames among those lines.</summary>
    public string Drawn => Path.Combine(Root, "drawn");

    /// <summary>What the run measured, as a profile, for the logger to record.</summary>
    public string Measured => Path.Combine(Root, "measured");

    /// <summary>If present, the platform's own host may run the tests as the one worker.</summary>
    public string SingleHost => Path.Combine(Root, "single-host");

    /// <summary>The worker's number that the platform's own host took, if it did.</summary>
    public string SingleHostNumber => Path.Combine(Root, "single-host-number");

    /// <summary>Why a run in VSTest's own host must fail, though VSTest may have passed it.</summary>
    public string Failure => Path.Combine(Root, "failure");

    /// <summary>A lock that the coordinator holds.</summary>
    public string Running => Path.Combine(Root, "running");

    /// <summary>The coordinator's last lines, for MSBuild to print if the logger has gone.</summary>
    public string CancelSummary => Path.Combine(Root, "cancel-summary");

    /// <summary>If present, the platform may have a hang timer, which is restarted whenever this file grows.</summary>
    public string Activity => Path.Combine(Root, "activity");

    public string SingleHostJournal => Journal(0);

    public bool IsCancelRequested => File.Exists(CancelRequest);

    private string CancelRequest => Path.Combine(Root, "cancel");

    public string Journal(int host) => Path.Combine(Root, $"journal-{host}");

    /// <summary>Asks the coordinator to end its hosts, run the teardowns and report what has run.</summary>
    /// <returns>False if the request could not be left.</returns>
    public bool RequestCancel()
    {
        try
        {
            File.WriteAllBytes(CancelRequest, []);
            return true;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // Another process is asking too, or has removed the folder.
            DiagnosticLog.Swallowed(error);
            return IsCancelRequested;
        }
    }

    public StreamWriter OpenConsole()
    {
        var file = new FileStream(Console, FileMode.Append, FileAccess.Write, FileShare.ReadWrite | FileShare.Delete);
        return new StreamWriter(file, new UTF8Encoding(encoderShouldEmitUTF8Identifier: false)) { AutoFlush = true };
    }
}
