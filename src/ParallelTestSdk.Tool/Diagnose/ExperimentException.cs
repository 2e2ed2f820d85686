namespace ParallelTestSdk.Tool.Diagnose;

/// <summary>No further experiment can be made for this failure. The message is a sentence for the user.</summary>
internal sealed class ExperimentException(string message) : Exception(message)
{
    /// <summary>None can be made for other failures either: the time is up, or the user has interrupted.</summary>
    public bool StopsCommand { get; init; }
}
