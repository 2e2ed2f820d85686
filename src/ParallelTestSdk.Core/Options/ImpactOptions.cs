using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.Options;

internal enum ImpactMode
{
    Off,
    Skip,
    Record,
}

/// <summary>The options of skipping what a change cannot affect.</summary>
/// <param name="Store">The folder of the receipts.</param>
/// <param name="Files">The full paths of the files and folders that the user has declared as inputs.</param>
/// <param name="Variables">The names of such environment variables.</param>
internal sealed record ImpactOptions(
    ImpactMode Mode,
    string Store,
    IReadOnlyList<string> Files,
    IReadOnlyList<string> Variables
)
{
    public const string Property = "ParallelImpact";
    public const string StoreProperty = "ParallelImpactStore";
    public const string InputItem = "ParallelImpactInput";

    private const string VariablePrefix = "env:";

    /// <summary>The full paths of the files and folders that the user says no test reads.</summary>
    public IReadOnlyList<string> Ignored { get; init; } = [];

    /// <returns>Null if it is off.</returns>
    public static ImpactOptions? Read(RunConfig config)
    {
        var mode = config.Reader.Keyword(Property, ImpactMode.Off);
        if (mode == ImpactMode.Off)
        {
            return null;
        }

        var files = new List<string>();
        var ignored = new List<string>();
        var variables = new List<string>();
        foreach (var item in config.ItemsOf(InputItem))
        {
            if (!item.Name.StartsWith(VariablePrefix, StringComparison.OrdinalIgnoreCase))
            {
                // Other metadata is allowed, since the item may be a copy of another.
                var isIgnored = new OptionReader(item.Metadata, $"{InputItem} '{Words.Safe(item.Name)}': ").Flag(
                    "Ignore"
                );
                (isIgnored ? ignored : files).Add(
                    Path.GetFullPath(item.Name.Replace('\\', Path.DirectorySeparatorChar), config.ProjectFolder)
                );
            }
            else if (item.Name[VariablePrefix.Length..].Trim() is { Length: > 0 } name && !name.Contains('='))
            {
                variables.Add(name);
            }
            else
            {
                throw new UserErrorException(
                    UserErrorException.BadValue,
                    $"A {InputItem} that starts with {VariablePrefix} needs a variable's name, and no value."
                );
            }
        }

        var store = config.Reader.Text(StoreProperty) ?? Path.Combine(config.StateFolder, "impact");
        return new ImpactOptions(mode, store, files, variables) { Ignored = ignored };
    }
}
