namespace ParallelTestSdk.Core.Files;

/// <summary>The private temporary folder through which the task, the coordinator and the logger of one run talk.</summary>
internal sealed record RunFolder(string Root)
{
    /// <summary>Comes before a command in <see cref="CoordinatorCommand"/>, which the coordinator's program then only launches.</summary>
    public const string DetachOption = "--detach";

    public string Config => Path.Combine(Root, "config");

    /// <summary>How to start the coordinator. The startup hook's <c>CoordinatorLauncher</c> reads it.</summary>
    public string CoordinatorCommand => Path.Combine(Root, "coordinator");

    /// <summary>Lines that the logger prints for the coordinator, whose own output no console shows.</summary>
    public string Console => Path.Combine(Root, "console");

    /// <summary>If present, the logger has a terminal and draws the <c>Frame</c>s among those lines.</summary>
    public string Drawn => Path.Combine(Root, "drawn");

    /// <summary>The run's own <c>Profile</c>, for the logger to record.</summary>
    public string Measured => Path.Combine(Root, "measured");

    /// <summary>If present, lets the startup hook keep VSTest's own host as the one worker. Its <c>SingleHostWorker</c> reads it.</summary>
    public string SingleHost => Path.Combine(Root, "direct");

    /// <summary>Why a run in VSTest's own host must fail, though VSTest may have passed it.</summary>
    public string Failure => Path.Combine(Root, "failure");

    /// <summary>A lock that the coordinator holds.</summary>
    public string Running => Path.Combine(Root, "running");

    /// <summary>If present, the run is cancelled.</summary>
    public string Cancel => Path.Combine(Root, "cancel");

    /// <summary>The coordinator's last lines, for MSBuild to print if the logger has gone.</summary>
    public string CancelSummary => Path.Combine(Root, "farewell");

    /// <param name="host">0 for VSTest's own host.</param>
    public string Journal(int host) => Path.Combine(Root, $"journal-{host}");
}
