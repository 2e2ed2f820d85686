using System.Text.RegularExpressions;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Extensibility;

namespace ParallelTestSdk.Core.Options;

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
