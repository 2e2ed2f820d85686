using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Extensibility;

namespace ParallelTestSdk.Core.Dispatch;

/// <summary>The handler behind ParallelRetries and the rules, of which the first that matches takes its place.</summary>
/// <param name="tied">Classes with dependencies between tests. A failure there has skipped the tests that need it, which a retry would not make up for.</param>
internal sealed class RetryPolicy(IReadOnlyList<RetryRule> rules, int retries, IReadOnlySet<string>? tied = null)
    : IRetryHandler
{
    public void Handle(TestAttempt attempt)
    {
        if (attempt is { Outcome: AttemptOutcome.Failed, RetryDelay: null })
        {
            var rule = rules.FirstOrDefault(rule => rule.Matches(attempt));
            var wanted = attempt.Number < (rule?.Attempts ?? retries + 1);
            if (wanted && tied?.Contains(attempt.ClassName) == true)
            {
                attempt.AddNote("This test is not retried, because DependsOn ties its class to other tests.");
            }
            else if (wanted)
            {
                attempt.Retry(TimeSpan.FromSeconds(rule?.DelaySeconds ?? 0));
            }
        }
    }
}
