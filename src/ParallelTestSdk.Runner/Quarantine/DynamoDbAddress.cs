using System.Text.RegularExpressions;
using System.Web;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Runner.Quarantine;

/// <summary><c>dynamodb://[key:secret@]table[?region=name][&amp;endpoint=URL]</c>. What it leaves out, the AWS SDK finds as usual.</summary>
internal sealed partial class DynamoDbAddress
{
    public required string Table { get; init; }

    public string? Region { get; init; }

    public string? Endpoint { get; init; }

    public (string Id, string Secret)? Keys { get; init; }

    public static DynamoDbAddress Parse(string url)
    {
        // Not System.Uri, which would put the table's name in lower case.
        var match = Form().Match(url);
        var query = HttpUtility.ParseQueryString(match.Groups["query"].Value);
        var (region, endpoint) = (query["region"], query["endpoint"]);
        if (
            !match.Success
            || Array.Exists(query.AllKeys, name => name is not ("region" or "endpoint"))
            || (
                region is not null
                && (region.Length == 0 || !region.All(letter => char.IsAsciiLetterOrDigit(letter) || letter == '-'))
            )
            || (
                endpoint is not null
                && !(Uri.TryCreate(endpoint, UriKind.Absolute, out var uri) && uri.Scheme is "http" or "https")
            )
        )
        {
            throw new UserErrorException(
                UserErrorException.BadValue,
                $"{QuarantineOptions.Property} is '{SecretUrl.Redact(url)}'. It accepts dynamodb://[key:secret@]table[?region=name][&endpoint=URL], with a table name of 3 to 255 characters."
            );
        }

        return new()
        {
            Table = match.Groups["table"].Value,
            Region = region,
            Endpoint = endpoint,
            Keys = match.Groups["id"].Success
                ? (
                    Uri.UnescapeDataString(match.Groups["id"].Value),
                    Uri.UnescapeDataString(match.Groups["secret"].Value)
                )
                : null,
        };
    }

    [GeneratedRegex(
        @"^(?i:dynamodb)://(?:(?<id>[^:@?]+):(?<secret>[^@?]+)@)?(?<table>[A-Za-z0-9_.-]{3,255})/?(?:\?(?<query>.*))?$"
    )]
    private static partial Regex Form();
}
