using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Extensibility;

namespace ParallelTestSdk.Core.Dispatch;

/// <summary>What the handlers made of a result.</summary>
/// <param name="RetryAfter">Seconds to wait before another attempt, or null for none.</param>
/// <param name="Ended">A handler ended the chain or broke, so the quarantine has no say.</param>
internal sealed record HandlerVerdict(Outcome Outcome, double? RetryAfter, IReadOnlyList<string> Notes, bool Ended);

/// <summary>The retry handlers in their order.</summary>
/// <param name="quarantine">The last of them. It is asked only when it is certain that no attempt follows.</param>
internal sealed class HandlerChain(IReadOnlyList<IRetryHandler> handlers, IRetryHandler? quarantine)
{
    public HandlerVerdict Rule(TestResult result, IReadOnlyList<Trait> traits, int attempt) =>
        Run(handlers, result, traits, attempt);

    public HandlerVerdict? Excuse(TestResult result, IReadOnlyList<Trait> traits, int attempt) =>
        quarantine is not null && Run([quarantine], result, traits, attempt) is { Outcome: not Outcome.Failed } ruling
            ? ruling
            : null;

    private static HandlerVerdict Run(
        IReadOnlyList<IRetryHandler> chain,
        TestResult result,
        IReadOnlyList<Trait> traits,
        int number
    )
    {
        var attempt = new TestAttempt(
            result.Test.FullName,
            result.Test.Class,
            [.. traits.Select(trait => KeyValuePair.Create(trait.Name, trait.Value))],
            number,
            (AttemptOutcome)result.Outcome,
            result.Message ?? ""
        );
        foreach (var handler in chain.TakeWhile(_ => !attempt.ChainEnded))
        {
            try
            {
                handler.Handle(attempt);
            }
            catch (Exception error) when (error is not OutOfMemoryException)
            {
                return new(
                    result.Outcome,
                    null,
                    [$"The retry handler {handler} failed, so the result stands: {error.Message}"],
                    Ended: true
                );
            }
        }

        var outcome = Enum.IsDefined(attempt.Outcome) ? (Outcome)attempt.Outcome : result.Outcome;
        var retry =
            outcome == Outcome.Failed && number <= FaultOptions.MaxRetries ? attempt.RetryDelay?.TotalSeconds : null;
        return new(outcome, retry, [.. attempt.Notes], attempt.ChainEnded);
    }
}
