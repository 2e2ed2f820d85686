using System.Text.RegularExpressions;
using ParallelTestSdk.Extensibility;

namespace ParallelTestSdk.Core;

/// <summary>A <c>ParallelRetryRule</c> item.</summary>
/// <param name="Attempts">In all, so 1 means never to retry.</param>
internal sealed record RetryRule(string Name, TestPattern Pattern, Regex? Message, int Attempts, double DelaySeconds)
{
    public static RetryRule Read(ConfigItem item)
    {
        var values = item.Read("Match", "Trait", "Message", "Attempts", "Delay");
        try
        {
            var message = values.Text("Message") is { } pattern
                ? new Regex(pattern, RegexOptions.CultureInvariant, TimeSpan.FromSeconds(2))
                : null;
            return new(
                item.Name,
                new(values),
                message,
                values.Count("Attempts", 2, 1, FaultOptions.MaxRetries + 1),
                values.Seconds("Delay") ?? 0
            );
        }
        catch (RegexParseException)
        {
            throw values.Bad("Message", "a regular expression");
        }
    }

    public bool Matches(TestAttempt attempt) =>
        Pattern.Matches(
            attempt.ClassName,
            attempt.Name,
            attempt.Traits.Select(trait => new Trait(trait.Key, trait.Value))
        )
        && Message?.IsMatch(attempt.Message) != false;
}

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
