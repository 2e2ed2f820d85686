using System.Globalization;
using System.Text;

namespace ParallelTestSdk.Core.Progress;

/// <summary>
/// One picture of the live display. It travels to the logger as a line among those to print, marked by control
/// characters, which no other line holds; only the logger knows the window's size.
/// </summary>
internal sealed record Frame(string Headline, int Percent, bool HasFailures, IReadOnlyList<string> Workers)
{
    /// <summary>The line that ends the display.</summary>
    public const string None = "\u0001";

    private const char Separator = '\u001f';
    private const int MostWorkers = 16;

    public static bool IsFrame(string line) => line.StartsWith(None, StringComparison.Ordinal);

    public static Frame? Decode(string line) =>
        line[None.Length..].Split(Separator) is [var headline, var percent, var failures, .. var workers]
            ? new(headline, int.Parse(percent, CultureInfo.InvariantCulture), failures == "1", workers)
            : null;

    public string Encode() =>
        None
        + string.Join(
            Separator,
            [Headline, Percent.ToString(CultureInfo.InvariantCulture), HasFailures ? "1" : "0", .. Workers]
        );

    /// <summary>Rows that fit the window, since one that wrapped or scrolled away could not be taken back.</summary>
    public List<string> Rows(int width, int height, bool colour)
    {
        var (columns, room) = (width - 1, Math.Clamp(height - 2, 0, MostWorkers));
        var bar = Math.Min(20, columns - Headline.Length - 3);
        var filled = new string('#', Math.Max(0, bar) * Percent / 100);
        List<string> rows =
        [
            bar < 10
                ? Fit(Headline, columns)
                : $"[{(colour ? $"\e[{(HasFailures ? 31 : 32)}m{filled}\e[0m" : filled)}{new string('-', bar - filled.Length)}] {Headline}",
        ];
        var shown = Workers.Count <= room ? Workers.Count : Math.Max(0, room - 1);
        rows.AddRange(Workers.Take(shown).Select(row => Fit(row, columns)));
        if (shown < Workers.Count && room > 0)
        {
            rows.Add(Fit($"     and {Workers.Count - shown} more", columns));
        }

        return rows;
    }

    /// <summary>Takes every character from the first East Asian block on for two columns, which errs toward short.</summary>
    private static string Fit(string text, int columns)
    {
        static int Width(Rune rune) => rune.Value < 0x1100 ? 1 : 2;
        var runes = text.EnumerateRunes().ToList();
        if (runes.Sum(Width) <= columns)
        {
            return text;
        }

        var used = 0;
        return string.Concat(runes.TakeWhile(rune => (used += Width(rune)) <= columns - 2))
            + ".."[..Math.Clamp(columns, 0, 2)];
    }
}
