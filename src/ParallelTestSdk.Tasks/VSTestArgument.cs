using Microsoft.Build.Utilities;

namespace ParallelTestSdk.Tasks;

/// <summary>Makes the items in which our tasks hand arguments to VSTest's.</summary>
internal static class VSTestArgument
{
    /// <summary>MSBuild reads an item's name as escaped text, and on Unix turns its backslashes into slashes.</summary>
    public static TaskItem Of(string text) => new(string.Concat(text.Select(Escape)));

    private static string Escape(char character) =>
        "%;$@'*?()\\".Contains(character) ? $"%{(int)character:X2}" : character.ToString();
}
