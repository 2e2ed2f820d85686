using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Extensibility;

namespace ParallelTestSdk.Core.Dispatch;

/// <summary>
/// The handler behind ParallelRetries and the retry rules. The first rule that matches a failure applies in place of
/// ParallelRetries.
/// </summary>
/// <param name="tied">
/// The classes with dependencies between tests. They are not retried: a failure there has already skipped the tests
/// that depend on it, and a retry would not run those.
/// </param>
internal sealed class RetryPolicy(IReadOnlyList<RetryRule> rules, int retries, IReadOnlySet<string>? tied = null)
    : IRetryHandler
{
    public void Handle(TestAttempt attempt)
    {
        var hasRetryAlready = attempt.RetryDelay is not null;
        if (attempt.Outcome != AttemptOutcome.Failed || hasRetryAlready)
        {
            return;
        }

        var rule = rules.FirstOrDefault(rule => rule.Matches(attempt));
        var maxAttempts = rule?.Attempts ?? (retries + 1);
        if (attempt.Number >= maxAttempts)
        {
            return;
        }

        if (tied is not null && tied.Contains(attempt.ClassName))
        {
            attempt.AddNote("This test is not retried, because DependsOn ties its class to other tests.");
            return;
        }

        attempt.Retry(TimeSpan.FromSeconds(rule?.DelaySeconds ?? 0));
    }
}
