using ParallelTestSdk.Extensibility;

namespace Extensions;

public class RetryOnce : IRetryHandler
{
    public virtual void Handle(TestAttempt attempt)
    {
        if (attempt.Number == 1 && attempt.Message.Contains("retry-me"))
        {
            attempt.Retry();
        }
    }
}

/// <summary>Quarantines the test that its address names.</summary>
public class OneTest(string test) : IQuarantineStore
{
    public IReadOnlyList<QuarantineEntry> Load() => [new() { Test = test }];

    public void Update(IReadOnlyList<QuarantineChange> changes) => throw new NotSupportedException();
}
