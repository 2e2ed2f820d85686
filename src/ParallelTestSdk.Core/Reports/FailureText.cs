using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.Reports;

/// <summary>A failure's words, as lines that are safe to print.</summary>
internal static class FailureText
{
    private const int MostCharacters = 16_000;

    /// <summary>A message's start on one line. Its first line alone is often only "Test method X threw exception:".</summary>
    public static string Gist(string? message) =>
        string.Join(
            ' ',
            (message?[..Math.Min(message.Length, 1000)] ?? "").Split(
                ['\r', '\n'],
                StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries
            )
        );

    public static List<string> Lines(string? message, string? stackTrace, string? output = null) =>
        [
            .. Split(message),
            .. Split(stackTrace),
            .. string.IsNullOrWhiteSpace(output) ? [] : Split(output).Prepend("Output:"),
        ];

    private static IEnumerable<string> Split(string? text) =>
        string.IsNullOrWhiteSpace(text)
            ? []
            : TextBudget
                .Cut(text, MostCharacters)
                .Trim('\r', '\n')
                .TrimEnd()
                .Split('\n')
                .Select(line => Words.Safe(line.TrimEnd().Replace("\t", "    ", StringComparison.Ordinal), 2000));
}
