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

    private const string Ellipsis = "...";
    private const int HashBytes = 16;

    /// <summary>A test's name as one line of valid text. Different names stay different.</summary>
    public static string Name(string name) => Shorten(Escape(name.Trim()), MaxName);

    /// <summary>A message as one line, so that an entry is one line of a CSV file and merges as one.</summary>
    public static string Line(string text)
    {
        var start = text.Length > MaxText ? text[..MaxText] + Ellipsis : text;
        var words = start.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);
        return Escape(string.Join(' ', words));
    }

    /// <summary>Cuts a long name, and ends it with a hash of the whole.</summary>
    public static string Shorten(string name, int limit)
    {
        if (name.Length <= limit)
        {
            return name;
        }

        var hash = Convert.ToHexString(SHA256.HashData(Encoding.UTF8.GetBytes(name)), 0, HashBytes);
        var kept = limit - Ellipsis.Length - hash.Length;
        if (char.IsHighSurrogate(name[kept - 1]))
        {
            kept--;
        }

        return name[..kept] + Ellipsis + hash;
    }

    private static string Escape(string text)
    {
        var escaped = new StringBuilder(text.Length);
        var rest = text.AsSpan();
        while (!rest.IsEmpty)
        {
            var status = Rune.DecodeFromUtf16(rest, out var rune, out var length);
            if (status == OperationStatus.Done && !NeedsEscape(rune))
            {
                escaped.Append(rest[..length]);
            }
            else
            {
                escaped.Append(CultureInfo.InvariantCulture, $"\\u{(int)rest[0]:x4}");
            }

            rest = rest[length..];
        }

        return escaped.ToString();
    }

    /// <summary>
    /// Control characters, the byte-order mark, and Unicode's line and paragraph separators. Also U+FFFD, which we
    /// never write since in a file it means that the file was saved in the wrong encoding.
    /// </summary>
    private static bool NeedsEscape(Rune rune) =>
        Rune.IsControl(rune) || rune.Value is 0xFEFF or 0x2028 or 0x2029 or 0xFFFD;
}
