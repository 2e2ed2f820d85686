/// <summary>Reads <c>PROBE_SCRIPT</c>: <c>name=action,action;prefix*=action</c>.</summary>
internal static class ProbeScript
{
    private static readonly string[][] Rules =
    [
        .. (Environment.GetEnvironmentVariable("PROBE_SCRIPT") ?? "")
            .Split(';', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries)
            .Select(rule => rule.Split('=', 2)),
    ];

    public static List<string> ActionsFor(string name) =>
        [.. Rules.Where(rule => Matches(rule[0], name)).SelectMany(rule => rule[1].Split(','))];

    private static bool Matches(string pattern, string name) =>
        pattern.EndsWith('*') ? name.StartsWith(pattern[..^1], StringComparison.Ordinal) : name == pattern;
}
