using System.Text.RegularExpressions;
using System.Web;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Runner.Quarantine;

/// <summary>
/// <c>dynamodb://[key:secret@]table[?region=name][&amp;endpoint=URL]</c>. The AWS SDK finds whatever the URL leaves out
/// in its usual places.
/// </summary>
internal sealed partial class DynamoDbAddress
{
    public required string Table { get; init; }

    public string? Region { get; init; }

    public string? Endpoint { get; init; }

    public (string Id, string Secret)? Keys { get; init; }

    public static DynamoDbAddress Parse(string url)
    {
        // System.Uri is not used, because it would put the table's name in lower case.
        var match = UrlPattern().Match(url);
        var query = HttpUtility.ParseQueryString(match.Groups["query"].Value);
        var region = query["region"];
        var endpoint = query["endpoint"];
        var isValid =
            match.Success
            && Array.TrueForAll(query.AllKeys, name => name is "region" or "endpoint")
            && (region is null || IsRegionName(region))
            && (endpoint is null || IsHttpUrl(endpoint));
        if (!isValid)
        {
            throw new UserErrorException(
                UserErrorException.BadValue,
                $"{QuarantineOptions.Property} is '{SecretUrl.Redact(url)}'. "
                    + "It accepts dynamodb://[key:secret@]table[?region=name][&endpoint=URL], "
                    + "with a table name of 3 to 255 characters."
            );
        }

        var id = match.Groups["id"];
        var secret = match.Groups["secret"];
        return new DynamoDbAddress
        {
            Table = match.Groups["table"].Value,
            Region = region,
            Endpoint = endpoint,
            Keys = id.Success ? (Uri.UnescapeDataString(id.Value), Uri.UnescapeDataString(secret.Value)) : null,
        };
    }

    private static bool IsRegionName(string text) =>
        text.Length > 0 && text.All(letter => char.IsAsciiLetterOrDigit(letter) || letter == '-');

    private static bool IsHttpUrl(string text) =>
        Uri.TryCreate(text, UriKind.Absolute, out var uri) && uri.Scheme is "http" or "https";

    [GeneratedRegex(
        @"^(?i:dynamodb)://(?:(?<id>[^:@?]+):(?<secret>[^@?]+)@)?(?<table>[A-Za-z0-9_.-]{3,255})/?(?:\?(?<query>.*))?$"
    )]
    private static partial Regex UrlPattern();
}
