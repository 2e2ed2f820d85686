using System.Globalization;

namespace ParallelTestSdk.Core.Text;

/// <summary>Bounds the text that tests can put in a report: each piece, and more tightly once their sum is spent.</summary>
internal sealed class TextBudget(int each, long total, int whenSpent)
{
    private long left = total;

    public string? Take(string? text)
    {
        var kept = text is null ? null : Cut(text, left > 0 ? each : whenSpent);
        left -= kept?.Length ?? 0;
        return kept;
    }

    /// <summary>Keeps both ends, since output says most at its end and a message at its start.</summary>
    public static string Cut(string text, int limit)
    {
        if (text.Length <= limit)
        {
            return text;
        }

        var (head, tail) = (limit / 2, text.Length - (limit / 2));
        head -= head > 0 && char.IsHighSurrogate(text[head - 1]) ? 1 : 0;
        tail += tail < text.Length && char.IsLowSurrogate(text[tail]) ? 1 : 0;
        return string.Create(
            CultureInfo.InvariantCulture,
            $"{text.AsSpan(0, head)}\n[{tail - head:N0} characters left out]\n{text.AsSpan(tail)}"
        );
    }
}
