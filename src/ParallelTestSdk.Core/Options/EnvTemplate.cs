using System.Text.RegularExpressions;

namespace ParallelTestSdk.Core.Options;

/// <summary>A <c>ParallelEnv</c> item. Its value may hold a password, so no message repeats it.</summary>
internal sealed partial class EnvTemplate
{
    private static readonly string[] Known = ["worker", "workers", "node", "run", "port", "temp"];
    private static readonly string[] Reserved =
    [
        "TEST_ENV_NUMBER",
        "PARALLEL_TEST_GROUPS",
        "PARALLEL_TEST_RUN_ID",
        "PARALLEL_TEST_ATTEMPT",
        "PARALLEL_TEST_SHARED",
        "DOTNET_STARTUP_HOOKS",
    ];

    private readonly string value;

    public EnvTemplate(ConfigItem item)
    {
        item.Read("Value");
        (Name, value) = (item.Name, item.Metadata.GetValueOrDefault("Value", ""));
        if (Name.Contains('=') || Reserved.Contains(Name, StringComparer.OrdinalIgnoreCase))
        {
            throw item.Bad(
                $"cannot be set. It accepts a variable's name without '=', other than {string.Join(", ", Reserved)}"
            );
        }

        if (Placeholders.FirstOrDefault(name => !Known.Contains(name)) is { } unknown)
        {
            throw item.Bad(
                $"has the unknown placeholder {{{unknown}}}. It accepts {string.Join(", ", Known.Select(name => $"{{{name}}}"))}; write {{{{{unknown}}}}} for the text itself"
            );
        }
    }

    public string Name { get; }

    public bool IsPerWorker => Placeholders.Any(name => name is "worker" or "port" or "temp");

    private IEnumerable<string> Placeholders =>
        Placeholder()
            .Matches(value)
            .Where(match => match.Groups["name"].Success)
            .Select(match => match.Groups["name"].Value.ToLowerInvariant());

    public string Expand(Func<string, string> lookUp) =>
        Placeholder()
            .Replace(value, match =>
                match.Groups["name"].Success
                    ? lookUp(match.Groups["name"].Value.ToLowerInvariant())
                    : match.Groups["text"].Value
            );

    // Only a bare word in braces is a placeholder, so JSON and format strings pass as they are.
    [GeneratedRegex(@"\{(?<text>\{[A-Za-z][A-Za-z0-9_]*\})\}|\{(?<name>[A-Za-z][A-Za-z0-9_]*)\}")]
    private static partial Regex Placeholder();
}
