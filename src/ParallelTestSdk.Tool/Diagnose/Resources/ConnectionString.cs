using System.Data.Common;
using System.Globalization;
using System.Text.RegularExpressions;

namespace ParallelTestSdk.Tool.Diagnose.Resources;

/// <summary>The parts of a database's address, in the form of ADO.NET or of a URL. A missing one is null.</summary>
internal sealed partial record ConnectionString(string? Database, int? Port, string? User, string? Password)
{
    /// <returns>Null if the text is neither.</returns>
    public static ConnectionString? Parse(string text) =>
        Uri.TryCreate(text, UriKind.Absolute, out var url) && url.Host.Length > 0 ? OfUrl(url) : OfKeys(text);

    /// <summary>The same text with another database, or null if it does not name this one.</summary>
    public static string? WithDatabase(string text, string database, string other)
    {
        var names = DatabaseName().Matches(text).Select(match => match.Groups["name"]);
        var name = names.LastOrDefault(name => name.Value == database);
        return name is null ? null : text[..name.Index] + other + text[(name.Index + name.Length)..];
    }

    private static ConnectionString OfUrl(Uri url)
    {
        var login = Array.ConvertAll(url.UserInfo.Split(':', 2), Uri.UnescapeDataString);
        return new(
            url.AbsolutePath.Length > 1 ? url.AbsolutePath[1..] : null,
            url.Port > 0 ? url.Port : null,
            login[0].Length > 0 ? login[0] : null,
            login.ElementAtOrDefault(1)
        );
    }

    private static ConnectionString? OfKeys(string text)
    {
        var keys = new DbConnectionStringBuilder();
        try
        {
            keys.ConnectionString = text;
        }
        catch (ArgumentException)
        {
            // Most of a suite's texts are something else.
            return null;
        }

        string? Value(params string[] names) =>
            names.Where(keys.ContainsKey).Select(name => $"{keys[name]}").FirstOrDefault();

        if (Value("Host", "Server", "Data Source") is not { } server)
        {
            return null;
        }

        // SQL Server's port follows a comma.
        var port = Value("Port") ?? server.Split(',', ':')[^1];
        return new(
            Value("Database", "Initial Catalog", "DB"),
            int.TryParse(port, CultureInfo.InvariantCulture, out var number) ? number : null,
            Value("Username", "User Id", "User Name", "UserId", "User", "UID"),
            Value("Password", "Pwd")
        );
    }

    [GeneratedRegex(
        """(?:^|;)\s*(?:database|initial catalog|db)\s*=\s*["']?(?<name>[^;"']*[^;"'\s])|://[^/]+/(?<name>[^/?]+)""",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex DatabaseName();
}
