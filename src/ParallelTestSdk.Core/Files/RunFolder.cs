namespace ParallelTestSdk.Core;

/// <summary>The private temporary folder through which the task, the coordinator and the logger of one run talk.</summary>
internal sealed record RunFolder(string Root)
{
    public const string Variable = "PARALLEL_TEST_SDK_RUN";

    public string Config => Path.Combine(Root, "config");

    /// <summary>Lines that the logger prints for the coordinator, whose own output no console shows.</summary>
    public string Console => Path.Combine(Root, "console");

    /// <summary>The run's own <see cref="Profile"/>, for the logger to record.</summary>
    public string Measured => Path.Combine(Root, "measured");

    public string Journal(int host) => Path.Combine(Root, $"journal-{host}");
}
