namespace ParallelTestSdk.Extensibility;

/// <summary>
/// One of a chain of handlers that decide whether a test is retried and what its outcome is. Name the type in a
/// <c>ParallelRetryHandler</c> item. It is created once, in the coordinator's process and not in a test host, and is
/// called for one result at a time.
/// </summary>
public interface IRetryHandler
{
    /// <summary>
    /// Called for each failed result, and for every result of a retry. If this throws or hangs, a failed test stays
    /// failed.
    /// </summary>
    void Handle(TestAttempt attempt);
}
