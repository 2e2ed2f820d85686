using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.Options;

internal enum QuarantineStoreKind
{
    File,
    Redis,
    DynamoDb,
    User,
}

/// <summary>The user's options for quarantine, checked. Not a record, whose ToString would print the password.</summary>
internal sealed class QuarantineOptions
{
    public const string Property = "ParallelQuarantine";
    public const int MaxFields = 20;
    public const int MaxEntries = 10_000;

    public required string Location { get; init; }

    public QuarantineStoreKind Kind { get; init; }

    public string? StoreType { get; init; }

    public bool Record { get; init; }

    /// <summary>The passes in a row that release a test, or null for never.</summary>
    public int? Release { get; init; }

    /// <summary>The most tests that one run may add.</summary>
    public int Limit { get; init; }

    public required IReadOnlyDictionary<string, string> Fields { get; init; }

    /// <summary>The list's name in messages.</summary>
    public string Shown =>
        Kind is QuarantineStoreKind.File or QuarantineStoreKind.User
            ? Words.Safe(StoreType ?? Location)
            : SecretUrl.Redact(Location);

    public static bool IsPath(string text) =>
        !text.Contains("://", StringComparison.Ordinal)
        && Path.GetExtension(text.Trim()).ToUpperInvariant() is ".JSON" or ".CSV";

    public static QuarantineOptions? Read(OptionReader options, IReadOnlyDictionary<string, string> fields)
    {
        if (options.Text(Property) is not { } location)
        {
            return null;
        }

        var storeType = options.Text("ParallelQuarantineStore");
        return new()
        {
            Location = location,
            Kind = storeType is null ? KindOf(location) : QuarantineStoreKind.User,
            StoreType = storeType,
            Record = options.Flag("ParallelQuarantineRecord"),
            Release = options.Is("ParallelQuarantineRelease", "off")
                ? null
                : OptionReader.ParseCount(options.Text("ParallelQuarantineRelease") ?? "10", 1, 100_000)
                    ?? throw options.Bad("ParallelQuarantineRelease", "off or a whole number from 1 to 100000"),
            Limit = options.Count("ParallelQuarantineLimit", 10, 0, MaxEntries),
            Fields = ReadFields(fields),
        };
    }

    private static QuarantineStoreKind KindOf(string location) =>
        location.Split("://", 2) switch
        {
            _ when IsPath(location) => QuarantineStoreKind.File,
            [var scheme, not ""] when scheme.ToUpperInvariant() is "REDIS" or "REDISS" => QuarantineStoreKind.Redis,
            [var scheme, not ""] when scheme.ToUpperInvariant() is "DYNAMODB" => QuarantineStoreKind.DynamoDb,
            _ => throw new UserErrorException(
                UserErrorException.BadValue,
                $"{Property} is '{SecretUrl.Redact(location)}'. It accepts a .json or .csv path, a redis://, rediss:// or dynamodb:// URL, or any text with ParallelQuarantineStore."
            ),
        };

    private static Dictionary<string, string> ReadFields(IReadOnlyDictionary<string, string> fields)
    {
        if (fields.Count > MaxFields)
        {
            throw new UserErrorException(
                UserErrorException.BadValue,
                $"There are {fields.Count} ParallelQuarantineField items. The limit is {MaxFields}."
            );
        }

        if (
            fields.Keys.FirstOrDefault(name =>
                name.Trim().Length is 0 or > 100 || QuarantineFields.ColumnOf(name) is not null
            ) is
            { } bad
        )
        {
            throw new UserErrorException(
                UserErrorException.BadValue,
                $"A ParallelQuarantineField is named '{Words.Safe(bad)}'. It accepts a name of 1 to 100 characters other than {string.Join(", ", QuarantineFields.Columns)}."
            );
        }

        return QuarantineFields.Merge(
            fields.Select(field => KeyValuePair.Create(StoredText.Line(field.Key), StoredText.Line(field.Value)))
        );
    }
}
