using System.Text.RegularExpressions;
using ParallelTestSdk.Internal;

namespace ParallelTestSdk.Core.Options;

/// <summary>A <c>ParallelEnv</c> item. Its value may hold a password, so no message repeats it.</summary>
internal sealed partial class EnvTemplate
{
    private static readonly string[] KnownPlaceholders = ["worker", "workers", "node", "run", "port", "temp"];

    private static readonly string[] ReservedNames =
    [
        WorkerVariableNames.Number,
        WorkerVariableNames.Count,
        WorkerVariableNames.RunId,
        WorkerVariableNames.Attempt,
        WorkerVariableNames.SharedFolder,
        "DOTNET_STARTUP_HOOKS",
    ];

    private readonly string value;

    public EnvTemplate(ConfigItem item)
    {
        // This refuses any other metadata.
        item.Read("Value");
        Name = item.Name;
        value = item.Metadata.GetValueOrDefault("Value", "");
        if (Name.Contains('=') || ReservedNames.Contains(Name, StringComparer.OrdinalIgnoreCase))
        {
            var reserved = string.Join(", ", ReservedNames);
            throw item.Bad($"cannot be set. It accepts a variable's name without '=', other than {reserved}");
        }

        if (Placeholders.FirstOrDefault(name => !KnownPlaceholders.Contains(name)) is { } unknown)
        {
            var known = string.Join(", ", KnownPlaceholders.Select(InBraces));
            throw item.Bad(
                $"has the unknown placeholder {InBraces(unknown)}. It accepts {known}; "
                    + $"write {InBraces(InBraces(unknown))} for the text itself"
            );
        }
    }

    public string Name { get; }

    public bool IsPerWorker => Placeholders.Any(name => name is "worker" or "port" or "temp");

    private IEnumerable<string> Placeholders => Placeholder().Matches(value).Select(NameOf).OfType<string>();

    /// <param name="lookUp">Gives the value of a placeholder, by its name in lower case.</param>
    public string Expand(Func<string, string> lookUp) =>
        Placeholder().Replace(value, match => NameOf(match) is { } name ? lookUp(name) : match.Groups["text"].Value);

    private static string InBraces(string name) => "{" + name + "}";

    /// <returns>Null for a word in double braces, which stands for itself in single ones.</returns>
    private static string? NameOf(Match match) =>
        match.Groups["name"].Success ? match.Groups["name"].Value.ToLowerInvariant() : null;

    // Only a bare word in braces is a placeholder, so JSON and format strings pass as they are.
    [GeneratedRegex(@"\{(?<text>\{[A-Za-z][A-Za-z0-9_]*\})\}|\{(?<name>[A-Za-z][A-Za-z0-9_]*)\}")]
    private static partial Regex Placeholder();
}
