using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.Options;

/// <summary>An MSBuild item of ours, such as <c>ParallelEnv</c>.</summary>
internal sealed record ConfigItem(string Kind, string Name)
{
    public Dictionary<string, string> Metadata { get; } = new(StringComparer.OrdinalIgnoreCase);

    /// <summary>Reads the metadata. An unknown name is an error, since a typo would otherwise go unnoticed.</summary>
    public OptionReader Read(params string[] known)
    {
        foreach (var name in Metadata.Keys)
        {
            if (!known.Contains(name, StringComparer.OrdinalIgnoreCase))
            {
                var accepted = known.Length > 0 ? string.Join(", ", known) : "none";
                var guess = Spelling.OneSlipFrom(name, known) is { } meant ? $" (did you mean {meant}?)" : "";
                throw Bad($"has the metadata {name}{guess}. It accepts {accepted}");
            }
        }

        return new OptionReader(Metadata, owner: $"{Kind} '{Words.Safe(Name)}': ");
    }

    public UserErrorException Bad(string why) =>
        new(UserErrorException.BadValue, $"{Kind} '{Words.Safe(Name)}' {why}.");
}
