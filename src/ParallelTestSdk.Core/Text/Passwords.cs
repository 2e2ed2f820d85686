using System.Text.RegularExpressions;

namespace ParallelTestSdk.Core.Text;

/// <summary>Finds the passwords in a command, an argument or a connection string, and hides them.</summary>
internal static partial class Passwords
{
    public const string Hidden = "***";

    /// <summary>A shorter text is likely to appear by chance.</summary>
    private const int MinLength = 4;

    /// <summary>A message may be cut off inside a long token, so this much of its start counts as it.</summary>
    private const int StartLength = 16;

    private const string SecretName = @"(?:(?:passw(?:or)?d|pwd|secret|token|apikey|accountkey)\w*|\b(?:pass|sig))";

    /// <summary>Where it is not clear where a password ends, each reading is given.</summary>
    public static IEnumerable<string> In(string text)
    {
        var readings = new HashSet<string>();
        foreach (var match in Login().Matches(text).Concat(Setting().Matches(text)))
        {
            var password = match.Groups["password"].Value.Trim();
            readings.Add(password);
            readings.Add(Uri.UnescapeDataString(password));

            // A comma, an ampersand or a space may start the next setting or word.
            readings.Add(password.Split(',')[0]);
            readings.Add(password.Split(',', '&', ' ', '"', '\'')[0]);
        }

        // MSBuild splits a -p: argument at these, and repeats the piece that it cannot use.
        foreach (Match match in Login().Matches(text))
        {
            readings.UnionWith(match.Groups["password"].Value.Split(',', ';'));
        }

        return readings.Where(reading => reading.Length >= MinLength);
    }

    /// <summary>Also finds a password that is an argument of its own, after its option.</summary>
    public static IEnumerable<string> InArguments(IEnumerable<string> arguments)
    {
        var passwords = new List<string>();
        var previous = "";
        foreach (var argument in arguments)
        {
            passwords.AddRange(In(argument));
            if (IsOption(previous) && argument.Length >= MinLength)
            {
                passwords.Add(argument);
            }

            previous = argument;
        }

        return passwords;
    }

    /// <summary>Whether the argument is an option such as <c>--password</c>, whose value is the next one.</summary>
    public static bool IsOption(string argument) => Option().IsMatch(argument);

    public static string Hide(string text, IEnumerable<string> passwords)
    {
        // The longest goes first, since it may contain another.
        foreach (
            var password in passwords.Where(password => password.Length > 0).OrderByDescending(word => word.Length)
        )
        {
            text = text.Replace(password, Hidden, StringComparison.Ordinal);
            text = HideCutOff(text, password);
        }

        return text;
    }

    /// <summary>Hides each password where it stands, however short, and leaves equal text elsewhere.</summary>
    public static string HideInPlace(string text) => Setting().Replace(Login().Replace(text, Masked), Masked);

    private static string Masked(Match match)
    {
        var password = match.Groups["password"];
        var start = password.Index - match.Index;
        return match.Value[..start] + Hidden + match.Value[(start + password.Length)..];
    }

    /// <summary>Hides the start of a password that <see cref="Words.Safe"/> has cut off with dots.</summary>
    private static string HideCutOff(string text, string password)
    {
        if (password.Length <= StartLength)
        {
            return text;
        }

        var start = text.IndexOf(password[..StartLength], StringComparison.Ordinal);
        if (start < 0)
        {
            return text;
        }

        var end = start + text.AsSpan(start).CommonPrefixLength(password);
        return text.AsSpan(end).StartsWith("..") ? text[..start] + Hidden + text[end..] : text;
    }

    /// <summary>A URL's password or its login of one word, up to the last @; or the same without a scheme.</summary>
    [GeneratedRegex(@"(?:://(?!/)(?:[^:@\s]*:)?|^\w*:(?![/\\]))(?<password>\S+)@")]
    private static partial Regex Login();

    [GeneratedRegex($"^--{SecretName}$", RegexOptions.IgnoreCase)]
    private static partial Regex Option();

    /// <summary>As in <c>Password=x</c>, <c>--password x</c> and VSTest's <c>name="password", value="x"</c>.</summary>
    [GeneratedRegex(
        $$"""(?:{{SecretName}}(?:\\?",\s*value)?\s*=\s*|\s--{{SecretName}}\s+)"""
            + """(?:\\?"(?<password>[^"]*?)\\?"|'(?<password>[^']*)'|\{(?<password>[^}]*)\}|(?<password>[^;\r\n]+))""",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Setting();
}
