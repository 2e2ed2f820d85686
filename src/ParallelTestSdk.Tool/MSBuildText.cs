using System.Security;

namespace ParallelTestSdk.Tool;

/// <summary>Escapes text so that MSBuild takes it literally.</summary>
internal static class MSBuildText
{
    /// <summary>MSBuild splits a <c>-p:</c> value at commas and semicolons, and expands $, @ and %.</summary>
    public static string ForCommandLine(string value) => Escape(value, special: "%;,\"$@'");

    /// <summary>An attribute of a project file is read as XML first, and then expanded.</summary>
    public static string ForAttribute(string value) => SecurityElement.Escape(Escape(value, special: "%$@"));

    private static string Escape(string text, string special) =>
        string.Concat(text.Select(letter => special.Contains(letter) ? $"%{(int)letter:X2}" : $"{letter}"));
}
