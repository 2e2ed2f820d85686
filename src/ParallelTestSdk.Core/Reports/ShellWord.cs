namespace ParallelTestSdk.Core;

/// <summary>One argument of a command that a person will paste.</summary>
internal static class ShellWord
{
    /// <summary>Double quotes mean the same to sh, PowerShell and cmd while they hold nothing that one of them expands.</summary>
    public static string Quote(string text, bool isWindows)
    {
        var plain = isWindows ? @"_.+-/:\" : "_.+-/:";
        return IsPlain(text, plain) ? text
            : IsPlain(text, plain + " ()[]{},;&#=@~'") ? $"\"{text}\""
            : isWindows ? $"'{string.Concat(text.Select(character => character is '\'' or (>= '\u2018' and <= '\u201b') ? $"{character}{character}" : $"{character}"))}'"
            : $"'{text.Replace("'", @"'\''", StringComparison.Ordinal)}'";
    }

    public static bool IsPlain(string text, string others) => text.Length > 0 && text.All(character => char.IsLetterOrDigit(character) || others.Contains(character));
}
