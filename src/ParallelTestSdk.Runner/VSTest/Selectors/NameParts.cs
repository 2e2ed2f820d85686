using System.Text;

namespace ParallelTestSdk.Runner.VSTest.Selectors;

/// <summary>The parts of a name that survive the trip through JSON, XML and a parser that trims its values.</summary>
internal static class NameParts
{
    /// <summary>Whether the whole name survives.</summary>
    public static bool IsOnePart(string name)
    {
        if (name.Length == 0 || name.Trim().Length != name.Length)
        {
            return false;
        }

        foreach (var rune in name.EnumerateRunes())
        {
            if (!Survives(rune))
            {
                return false;
            }
        }

        return true;
    }

    public static List<string> Of(string name)
    {
        const char Gap = '\0';
        var withGaps = new StringBuilder(name.Length);
        foreach (var rune in name.EnumerateRunes())
        {
            withGaps.Append(Survives(rune) ? rune.ToString() : Gap);
        }

        return
        [
            .. withGaps.ToString().Split(Gap, StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries),
        ];
    }

    /// <summary>A lone surrogate is enumerated as U+FFFD, and XML forbids the two characters after that.</summary>
    private static bool Survives(Rune rune) => !Rune.IsControl(rune) && rune.Value is not (>= 0xFFFD and <= 0xFFFF);
}
