using System.Globalization;

namespace ParallelTestSdk.Core.Text;

/// <summary>Limits the text that tests can put in a report.</summary>
/// <param name="each">The most characters of one piece of text.</param>
/// <param name="total">The characters of all pieces together, after which the limit becomes tighter.</param>
/// <param name="whenSpent">The most characters of one piece from then on.</param>
internal sealed class TextBudget(int each, long total, int whenSpent)
{
    private long left = total;

    public string? Take(string? text)
    {
        if (text is null)
        {
            return null;
        }

        var kept = Cut(text, left > 0 ? each : whenSpent);
        left -= kept.Length;
        return kept;
    }

    /// <summary>Keeps both ends, since output says most at its end and a message at its start.</summary>
    public static string Cut(string text, int limit)
    {
        if (text.Length <= limit)
        {
            return text;
        }

        var headEnd = limit / 2;
        var tailStart = text.Length - (limit / 2);

        // Neither cut may part a surrogate pair.
        if (headEnd > 0 && char.IsHighSurrogate(text[headEnd - 1]))
        {
            headEnd--;
        }

        if (tailStart < text.Length && char.IsLowSurrogate(text[tailStart]))
        {
            tailStart++;
        }

        return string.Create(
            CultureInfo.InvariantCulture,
            $"{text.AsSpan(0, headEnd)}\n[{tailStart - headEnd:N0} characters left out]\n{text.AsSpan(tailStart)}"
        );
    }
}
