using Mono.Cecil;

namespace ParallelTestSdk.Runner.Impact.Weaving;

/// <summary>
/// Tells what a compiler made for lambdas, state machines and the like. C# numbers those through the whole type, and F#
/// names them by their line, so an edit renames many that it did not change.
/// </summary>
internal static class GeneratedNames
{
    /// <summary>The length of the checksum of its path that C# puts into the name of a file-local type.</summary>
    private const int FileChecksumLength = 64;

    public static bool IsGenerated(TypeReference type)
    {
        if (type.DeclaringType is { } outer)
        {
            return type.Name.StartsWith('<') || HasLineNumber(type.Name) || IsGenerated(outer);
        }

        // F#'s anonymous records are public, and have stable names.
        var isPublic = type is not TypeDefinition { IsPublic: false };
        return !isPublic
            && (type.Name.StartsWith("<>", StringComparison.Ordinal) || IsDataHolder(type) || HasLineNumber(type.Name));
    }

    /// <summary>A lambda or a local function.</summary>
    public static bool IsGenerated(MethodReference method) =>
        HasLineNumber(method.Name)
        || (
            method.Name.StartsWith('<')
            && (
                method.Name.Contains(">b__", StringComparison.Ordinal)
                || method.Name.Contains(">g__", StringComparison.Ordinal)
            )
        );

    public static bool HasLineNumber(string name) =>
        name.LastIndexOf('@') is >= 0 and var at && at + 1 < name.Length && char.IsAsciiDigit(name[at + 1]);

    /// <summary>What is left of a generated member's name without its numbers.</summary>
    public static string Stem(string name)
    {
        if (name.StartsWith('<'))
        {
            return "";
        }

        return HasLineNumber(name) ? name[..name.LastIndexOf('@')] : name;
    }

    /// <summary>As reflection spells it, but the same in every checkout.</summary>
    public static string FullName(TypeReference type)
    {
        var name = WithoutFileChecksum(type.Name);
        if (type.DeclaringType is { } outer)
        {
            return $"{FullName(outer)}+{name}";
        }

        return string.IsNullOrEmpty(type.Namespace) ? name : $"{type.Namespace}.{name}";
    }

    private static bool IsDataHolder(TypeReference type) =>
        type.Name.StartsWith("<PrivateImplementationDetails", StringComparison.Ordinal);

    private static string WithoutFileChecksum(string name)
    {
        var start = name.StartsWith('<') ? name.IndexOf(">F", StringComparison.Ordinal) + 2 : 0;
        var hasChecksum =
            start > 1 && name.IndexOf("__", start, StringComparison.Ordinal) == start + FileChecksumLength;
        return hasChecksum ? name.Remove(start, FileChecksumLength) : name;
    }
}
