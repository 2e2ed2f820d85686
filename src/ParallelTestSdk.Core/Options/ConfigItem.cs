using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.Options;

/// <summary>An MSBuild item of ours, such as <c>ParallelEnv</c>.</summary>
internal sealed record ConfigItem(string Kind, string Name)
{
    public Dictionary<string, string> Metadata { get; } = new(StringComparer.OrdinalIgnoreCase);

    /// <summary>Reads the metadata. One that is not among those known is an error, since a typo would else go unseen.</summary>
    public OptionReader Read(params string[] known) =>
        Metadata.Keys.FirstOrDefault(name => !known.Contains(name, StringComparer.OrdinalIgnoreCase)) is { } unknown
            ? throw Bad(
                $"has the metadata {unknown}. It accepts {(known.Length > 0 ? string.Join(", ", known) : "none")}"
            )
            : new(Metadata, $"{Kind} '{Words.Safe(Name)}': ");

    public UserErrorException Bad(string why) =>
        new(UserErrorException.BadValue, $"{Kind} '{Words.Safe(Name)}' {why}.");
}
