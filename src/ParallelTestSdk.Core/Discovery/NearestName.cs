using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.Discovery;

/// <summary>Finds the test or class that a name which matches none was probably meant for.</summary>
internal static class NearestName
{
    /// <summary>Within this many slips, a name is taken for a typo and not for another project's.</summary>
    public const int TypoSlips = 2;

    /// <summary>It bounds the time that a search of a large suite takes.</summary>
    private const int MaxSlips = 20;

    /// <param name="names">Full names. The typed one may lack their namespace, class or arguments.</param>
    /// <returns>Null if even the nearest would need half of the typed name changed.</returns>
    public static string? Find(string typed, IEnumerable<string> names, int maxSlips = MaxSlips)
    {
        string? nearest = null;
        var limit = Math.Min(maxSlips, (typed.Length - 1) / 2);
        var typedStem = TestNames.BeforeArguments(typed);
        var hasArguments = typedStem.Length < typed.Length;
        var parts = typedStem.AsSpan().Count('.') + 1;
        foreach (var name in names.Distinct())
        {
            var stem = TestNames.Stem(name);
            var whole = hasArguments ? name : stem;
            var lastParts = whole.AsSpan(StartOfLastParts(stem, parts));
            var slips = Spelling.Slips(typed, whole, limit);
            if (lastParts.Length < whole.Length)
            {
                slips = Math.Min(slips, Spelling.Slips(typed, lastParts, limit));
            }

            if (slips <= limit)
            {
                nearest = name;
                limit = slips - 1;
            }
        }

        return nearest;
    }

    /// <summary>The end of a warning, which is empty without a name.</summary>
    public static string Hint(string? nearest) =>
        nearest is null ? "" : $"; the nearest name is '{Words.Safe(nearest)}'";

    private static int StartOfLastParts(string dottedName, int parts)
    {
        var dot = dottedName.Length;
        for (var part = 0; part < parts && dot >= 0; part++)
        {
            dot = dottedName.AsSpan(0, dot).LastIndexOf('.');
        }

        return dot + 1;
    }
}
