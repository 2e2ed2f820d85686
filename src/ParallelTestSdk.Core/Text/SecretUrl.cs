using System.Buffers;

namespace ParallelTestSdk.Core.Text;

/// <summary>Prints addresses that may hold a password, also those that are too damaged to parse.</summary>
internal static class SecretUrl
{
    private const string Hidden = "***";

    private static readonly SearchValues<char> SettingStarts = SearchValues.Create("?#,;= ");

    /// <summary>The address without its user, password, query or a connection string's settings.</summary>
    public static string Redact(string text)
    {
        var start =
            text.IndexOf("://", StringComparison.Ordinal) is > 0 and var colon
            && text[..colon].All(char.IsAsciiLetterOrDigit)
                ? colon + 3
                : 0;
        var at = text.LastIndexOf('@');
        var end = text.AsSpan().IndexOfAny(SettingStarts) is >= 0 and var settings ? settings : text.Length;
        var place = at < end ? text[Math.Max(start, at + 1)..end] : null;

        // What follows a colon is a port, unless the "@host" after a password was forgotten.
        var afterColon = place?[(place.LastIndexOf(']') + 1)..].Split(':', 2) is [_, var rest]
            ? rest.Split('/')[0]
            : "";
        return Words.Safe(
            place is null || afterColon.Length > 5 || !afterColon.All(char.IsAsciiDigit)
                ? text[..start] + Hidden
                : text[..start] + (at >= 0 ? Hidden + "@" : "") + place + (end < text.Length ? text[end] + Hidden : "")
        );
    }

    /// <summary>A library's message as one line, without the secrets of the address that it was given.</summary>
    public static string Scrub(string message, string address)
    {
        message = message.Replace(address, Redact(address), StringComparison.Ordinal);
        foreach (
            var secret in Secrets(address)
                .SelectMany(secret => new[] { secret, Uri.UnescapeDataString(secret) })
                .Where(secret => secret.Length > 0)
        )
        {
            message = message.Replace(secret, Hidden, StringComparison.Ordinal);
        }

        return Words.Safe(message.ReplaceLineEndings(" "), 500);
    }

    private static IEnumerable<string> Secrets(string address)
    {
        if (address.LastIndexOf('@') is > 0 and var at)
        {
            yield return address[..at].Split("://", 2)[^1].Split(':', 2)[^1];
        }

        string[] telling = ["pass", "pwd", "secret", "token", "sig", "apikey", "accountkey"];
        foreach (var setting in address.Split('?', '&', ';', ','))
        {
            if (
                setting.Split('=', 2) is [var name, var value]
                && telling.Any(word => name.Contains(word, StringComparison.OrdinalIgnoreCase))
            )
            {
                yield return value.Trim();
            }
        }
    }
}
