namespace ParallelTestSdk.Extensibility;

/// <summary>
/// A link in the chain that decides what becomes of a result. Name the type in a <c>ParallelRetryHandler</c> item.
/// It is made once, in the coordinator's process, and is called for one result at a time.
/// </summary>
public interface IRetryHandler
{
    /// <summary>Sees a result that failed, or any result of a retry. If this throws or hangs, a failure stands.</summary>
    void Handle(TestAttempt attempt);
}
