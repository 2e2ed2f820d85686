namespace ParallelTestSdk;

/// <summary>
/// A run-once action threw, or the process that ran it died. Every caller in the run that uses the action's name gets
/// this exception.
/// </summary>
public sealed class RunOnceException : Exception
{
    internal RunOnceException(string message, Exception? cause = null)
        : base(message, cause) { }
}
