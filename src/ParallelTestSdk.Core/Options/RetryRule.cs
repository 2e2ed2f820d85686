using System.Text.RegularExpressions;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Extensibility;

namespace ParallelTestSdk.Core.Options;

/// <summary>A <c>ParallelRetryRule</c> item.</summary>
/// <param name="Attempts">The first attempt counts, so 1 means never to retry.</param>
internal sealed record RetryRule(string Name, TestPattern Pattern, Regex? Message, int Attempts, double DelaySeconds)
{
    private const int DefaultAttempts = 2;
    private const int MatchTimeoutSeconds = 2;

    public static RetryRule Read(ConfigItem item)
    {
        var values = item.Read("Match", "Trait", "Message", "Attempts", "Delay");
        var message = ReadMessagePattern(values);
        var attempts = values.Count("Attempts", DefaultAttempts, min: 1, max: FaultOptions.MaxRetries + 1);
        var delay = values.Seconds("Delay") ?? 0;
        return new RetryRule(item.Name, new TestPattern(values), message, attempts, delay);
    }

    public bool Matches(TestAttempt attempt)
    {
        var traits = attempt.Traits.Select(trait => new Trait(trait.Key, trait.Value));
        if (!Pattern.Matches(attempt.ClassName, attempt.Name, traits))
        {
            return false;
        }

        return Message is null || Message.IsMatch(attempt.Message);
    }

    private static Regex? ReadMessagePattern(OptionReader values)
    {
        if (values.Text("Message") is not { } pattern)
        {
            return null;
        }

        try
        {
            return new Regex(pattern, RegexOptions.CultureInvariant, TimeSpan.FromSeconds(MatchTimeoutSeconds));
        }
        catch (RegexParseException)
        {
            throw values.Bad("Message", "a regular expression");
        }
    }
}
