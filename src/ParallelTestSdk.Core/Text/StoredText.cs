using System.Buffers;
using System.Globalization;
using System.Security.Cryptography;
using System.Text;

namespace ParallelTestSdk.Core.Text;

/// <summary>Names and messages in the form that every quarantine store can keep.</summary>
internal static class StoredText
{
    public const int MaxName = 8000;
    public const int MaxText = 2000;

    /// <summary>A test's name as the list holds it: one line of valid text that differs where the names differ.</summary>
    public static string Name(string name) => Shorten(Escape(name.Trim()), MaxName);

    /// <summary>A message as one line, so that an entry is one line of a CSV file and merges as one.</summary>
    public static string Line(string text)
    {
        var start = text.Length > MaxText ? text[..MaxText] + "..." : text;
        return Escape(string.Join(' ', start.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries)));
    }

    /// <summary>Cuts a long name, and ends it with a hash of the whole.</summary>
    public static string Shorten(string name, int limit)
    {
        if (name.Length <= limit)
        {
            return name;
        }

        var kept = char.IsHighSurrogate(name[limit - 36]) ? limit - 36 : limit - 35;
        return $"{name[..kept]}...{Convert.ToHexString(SHA256.HashData(Encoding.UTF8.GetBytes(name)), 0, 16)}";
    }

    private static string Escape(string text)
    {
        var escaped = new StringBuilder(text.Length);
        for (var rest = text.AsSpan(); !rest.IsEmpty; )
        {
            // U+FFFD in a file means that it was saved in the wrong encoding, so we never write one.
            var plain =
                Rune.DecodeFromUtf16(rest, out var rune, out var length) == OperationStatus.Done
                && !Rune.IsControl(rune)
                && rune.Value is not (0xFFFD or 0xFEFF or 0x2028 or 0x2029);
            _ = plain
                ? escaped.Append(rest[..length])
                : escaped.Append(CultureInfo.InvariantCulture, $"\\u{(int)rest[0]:x4}");
            rest = rest[length..];
        }

        return escaped.ToString();
    }
}
