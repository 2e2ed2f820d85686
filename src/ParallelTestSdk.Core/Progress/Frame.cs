using System.Globalization;
using System.Text;

namespace ParallelTestSdk.Core.Progress;

/// <summary>
/// One picture of the live display. Only the logger knows the window's size, so a frame is sent to it as one of the
/// lines to print. Control characters, which no other line holds, mark that line as a frame.
/// </summary>
internal sealed record Frame(string Headline, int Percent, bool HasFailures, IReadOnlyList<string> Workers)
{
    /// <summary>The line that ends the display.</summary>
    public const string None = "\u0001";

    private const char Separator = '\u001f';
    private const int MaxWorkerRows = 16;
    private const int MaxBarWidth = 20;
    private const int MinBarWidth = 10;
    private const string Ellipsis = "..";
    private const string Red = "\e[31m";
    private const string Green = "\e[32m";
    private const string DefaultColour = "\e[0m";

    public static bool IsFrame(string line) => line.StartsWith(None, StringComparison.Ordinal);

    /// <returns>Null for <see cref="None"/>.</returns>
    public static Frame? Decode(string line)
    {
        if (line[None.Length..].Split(Separator) is not [var headline, var percent, var failures, .. var workers])
        {
            return null;
        }

        return new Frame(headline, int.Parse(percent, CultureInfo.InvariantCulture), failures == "1", workers);
    }

    public string Encode()
    {
        string[] fields =
        [
            Headline,
            Percent.ToString(CultureInfo.InvariantCulture),
            HasFailures ? "1" : "0",
            .. Workers,
        ];
        return None + string.Join(Separator, fields);
    }

    /// <summary>Rows that fit the window, because one that wrapped or scrolled away could not be erased.</summary>
    public List<string> Rows(int width, int height, bool colour)
    {
        var columns = width - 1;
        var workerRows = Math.Clamp(height - 2, 0, MaxWorkerRows);

        // If not all workers fit, the last row counts the rest.
        var shown = Workers.Count <= workerRows ? Workers.Count : Math.Max(0, workerRows - 1);
        List<string> rows = [HeadlineRow(columns, colour)];
        rows.AddRange(Workers.Take(shown).Select(row => Fit(row, columns)));
        if (shown < Workers.Count && workerRows > 0)
        {
            rows.Add(Fit($"     and {Workers.Count - shown} more", columns));
        }

        return rows;
    }

    /// <summary>
    /// The frame as one row of exactly this width, so that the bar stays in place in a right-aligned row.
    /// The headline has the first claim to the room, then the bar, then the workers.
    /// </summary>
    /// <returns>A bar, which may be empty, and the text that follows it after a space.</returns>
    public (string Bar, string Text) OneRow(int columns, bool withBar)
    {
        var afterBar = columns - MinBarWidth - "[] ".Length;
        var hasBar = withBar && Headline.Length <= afterBar;
        var room = hasBar ? afterBar : columns;
        var text = Headline;
        foreach (var worker in Workers)
        {
            var longer = $"{text}  {worker}";
            if (Width(longer) > room)
            {
                break;
            }

            text = longer;
        }

        text = Fit(text, room);
        return (hasBar ? Bar(MinBarWidth, colour: false) : "", text + new string(' ', room - Width(text)));
    }

    private static int Width(string text) => text.EnumerateRunes().Sum(Width);

    private static string Fit(string text, int columns)
    {
        if (Width(text) <= columns)
        {
            return text;
        }

        var kept = new StringBuilder();
        var usedColumns = 0;
        foreach (var rune in text.EnumerateRunes())
        {
            usedColumns += Width(rune);
            if (usedColumns > columns - Ellipsis.Length)
            {
                break;
            }

            kept.Append(rune.ToString());
        }

        return kept + Ellipsis[..Math.Clamp(columns, 0, Ellipsis.Length)];
    }

    /// <summary>
    /// Every character from the first East Asian block on counts as two columns. At worst that cuts a row too short.
    /// </summary>
    private static int Width(Rune rune) => rune.Value < 0x1100 ? 1 : 2;

    /// <summary>The headline, after a progress bar if there is room for one.</summary>
    private string HeadlineRow(int columns, bool colour)
    {
        var barWidth = Math.Min(MaxBarWidth, columns - Headline.Length - "[] ".Length);
        return barWidth < MinBarWidth ? Fit(Headline, columns) : $"{Bar(barWidth, colour)} {Headline}";
    }

    private string Bar(int barWidth, bool colour)
    {
        var filled = new string('#', barWidth * Percent / 100);
        var empty = new string('-', barWidth - filled.Length);
        if (colour)
        {
            filled = (HasFailures ? Red : Green) + filled + DefaultColour;
        }

        return $"[{filled}{empty}]";
    }
}
