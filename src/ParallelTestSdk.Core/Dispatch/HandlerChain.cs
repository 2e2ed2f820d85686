using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Extensibility;

namespace ParallelTestSdk.Core.Dispatch;

/// <summary>What the handlers decided about a result.</summary>
/// <param name="RetryAfter">Seconds to wait before another attempt, or null for no retry.</param>
/// <param name="ChainEnded">A handler ended the chain or threw, so the quarantine is not asked.</param>
internal sealed record HandlerVerdict(
    Outcome Outcome,
    double? RetryAfter,
    IReadOnlyList<string> Notes,
    bool ChainEnded
);

/// <summary>Calls the retry handlers in their order.</summary>
/// <param name="quarantine">The last handler. It is asked only when it is certain that no attempt follows.</param>
internal sealed class HandlerChain(IReadOnlyList<IRetryHandler> handlers, IRetryHandler? quarantine)
{
    public HandlerVerdict Judge(TestResult result, IReadOnlyList<Trait> traits, int attempt) =>
        Run(handlers, result, traits, attempt);

    /// <returns>The quarantine's verdict on a final failure, or null if the failure stands.</returns>
    public HandlerVerdict? Excuse(TestResult result, IReadOnlyList<Trait> traits, int attempt)
    {
        if (quarantine is null)
        {
            return null;
        }

        var verdict = Run([quarantine], result, traits, attempt);
        return verdict.Outcome == Outcome.Failed ? null : verdict;
    }

    private static HandlerVerdict Run(
        IReadOnlyList<IRetryHandler> chain,
        TestResult result,
        IReadOnlyList<Trait> traits,
        int attemptNumber
    )
    {
        var attempt = new TestAttempt(
            result.Test.FullName,
            result.Test.Class,
            [.. traits.Select(trait => KeyValuePair.Create(trait.Name, trait.Value))],
            attemptNumber,
            (AttemptOutcome)result.Outcome,
            result.Message ?? ""
        );
        foreach (var handler in chain)
        {
            if (attempt.ChainEnded)
            {
                break;
            }

            try
            {
                handler.Handle(attempt);
            }
            catch (Exception error) when (error is not OutOfMemoryException)
            {
                // The user sees this note in the test's output.
                var note = $"The retry handler {handler} failed, so the result stands: {error.Message}";
                return new HandlerVerdict(result.Outcome, RetryAfter: null, [note], ChainEnded: true);
            }
        }

        var outcome = Enum.IsDefined(attempt.Outcome) ? (Outcome)attempt.Outcome : result.Outcome;
        var mayRetry = outcome == Outcome.Failed && attemptNumber <= FaultOptions.MaxRetries;
        var retryAfter = mayRetry ? attempt.RetryDelay?.TotalSeconds : null;
        return new HandlerVerdict(outcome, retryAfter, [.. attempt.Notes], attempt.ChainEnded);
    }
}
