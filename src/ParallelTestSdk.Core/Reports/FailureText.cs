namespace ParallelTestSdk.Core;

/// <summary>A failure's words, as lines that are safe to print.</summary>
internal static class FailureText
{
    private const int MostCharacters = 16_000;

    public static string FirstLine(string? message) => message?.Trim().Split('\n', 2)[0].TrimEnd() ?? "";

    public static List<string> Lines(string? message, string? stackTrace, string? output = null) =>
        [.. Split(message), .. Split(stackTrace), .. string.IsNullOrWhiteSpace(output) ? [] : Split(output).Prepend("Output:")];

    private static IEnumerable<string> Split(string? text) => string.IsNullOrWhiteSpace(text)
        ? []
        : TextBudget.Cut(text, MostCharacters).Trim('\r', '\n').TrimEnd().Split('\n').Select(line => Words.Safe(line.TrimEnd().Replace("\t", "    ", StringComparison.Ordinal), 2000));
}
