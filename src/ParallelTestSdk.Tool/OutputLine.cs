using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Tool;

/// <summary>Prepares text from tests, files or other programs for printing.</summary>
internal static class OutputLine
{
    private const int MaxLength = 2000;

    /// <summary>Like <see cref="Words.Safe"/>, with room for a whole message or path.</summary>
    public static string Safe(string text) => Words.Safe(text, MaxLength);

    /// <summary>The first line of a failure's message.</summary>
    public static string FirstOf(string? message) => message?.Trim().Split('\n')[0].TrimEnd() ?? "";
}
