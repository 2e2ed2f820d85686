namespace ParallelTestSdk;

/// <summary>A run-once action threw, or the process that ran it died. Every caller of that name in the run gets this.</summary>
public sealed class RunOnceException : Exception
{
    internal RunOnceException(string message, Exception? cause = null)
        : base(message, cause) { }
}
