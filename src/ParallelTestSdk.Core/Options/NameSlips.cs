using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.Options;

/// <summary>A name that has no effect, and ours that it is one slip from.</summary>
internal sealed record NameSlip(string Kind, string Typed, string Meant)
{
    public string Warning =>
        Words.Warning(WarningCode.Misspelt, $"the {Kind} {Typed} is not one of ours; did you mean {Meant}?");
}

/// <summary>Finds mistyped names of our properties and item types, which MSBuild accepts like any other.</summary>
internal static class NameSlips
{
    public static IReadOnlyList<string> ItemTypes { get; } =
    [
        "ParallelEnv",
        "ParallelGroup",
        ImpactOptions.InputItem,
        "ParallelQuarantineField",
        "ParallelRetryHandler",
        "ParallelRetryRule",
    ];

    /// <param name="valueOf">Gives a property's value, or null if it cannot be read. No value is kept.</param>
    public static List<NameSlip> Find(
        RunConfig config,
        IEnumerable<string> properties,
        IEnumerable<string> itemTypes,
        Func<string, string?> valueOf
    )
    {
        var slips = Among("property", properties, OurProperties(config)).FindAll(slip => Matters(slip, valueOf));
        slips.AddRange(Among("item", itemTypes, ItemTypes));
        if (slips.Count > 0 && valueOf("NoWarn")?.Contains(WarningCode.Misspelt, StringComparison.Ordinal) == true)
        {
            return [];
        }

        return slips;
    }

    /// <summary>The targets file hands over each option, set or not, beside facts with other names.</summary>
    private static List<string> OurProperties(RunConfig config) =>
        [
            .. config.Properties.Keys.Where(name => name.StartsWith("Parallel", StringComparison.Ordinal)),
            .. SecretOptions.Names,
            "GroupBy",
            "ParallelWorkerNumber",
        ];

    private static List<NameSlip> Among(string kind, IEnumerable<string> names, IReadOnlyList<string> ours)
    {
        var slips = new List<NameSlip>();
        foreach (var name in names)
        {
            // By MSBuild's convention, an underscore marks a name as private to the file that sets it.
            if (name.StartsWith('_') || !MayBeNearOurs(name) || ours.Contains(name, StringComparer.OrdinalIgnoreCase))
            {
                continue;
            }

            if (Spelling.OneSlipFrom(name, ours) is { } meant)
            {
                slips.Add(new NameSlip(kind, name, meant));
            }
        }

        return slips;
    }

    /// <summary>
    /// Spares nearly all of a project's thousand names the comparisons. One slip cannot spoil both ends of the word
    /// "Parallel" or "GroupBy".
    /// </summary>
    private static bool MayBeNearOurs(string name) =>
        name.StartsWith("Par", StringComparison.OrdinalIgnoreCase)
        || name.Contains("llel", StringComparison.OrdinalIgnoreCase)
        || name.StartsWith("Gro", StringComparison.OrdinalIgnoreCase)
        || name.EndsWith("pBy", StringComparison.OrdinalIgnoreCase);

    /// <summary>A property that is empty asks for nothing, and one that ours copies has its effect.</summary>
    private static bool Matters(NameSlip slip, Func<string, string?> valueOf) =>
        valueOf(slip.Typed) is not { } value || (value.Length > 0 && value != valueOf(slip.Meant));
}
