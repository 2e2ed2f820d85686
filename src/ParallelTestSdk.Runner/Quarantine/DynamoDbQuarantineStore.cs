using Amazon;
using Amazon.DynamoDBv2;
using Amazon.DynamoDBv2.Model;
using Amazon.Runtime;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Quarantine;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Extensibility;

namespace ParallelTestSdk.Runner.Quarantine;

/// <summary>A table whose partition key is the string <c>id</c>, with an entry's JSON in the attribute <c>entry</c>.</summary>
internal sealed class DynamoDbQuarantineStore(DynamoDbAddress address) : IQuarantineStore
{
    // A partition key holds 2,048 bytes, and a character takes up to three.
    private const int MaxId = 600;

    public static IQuarantineStore Open(string url) => new DynamoDbQuarantineStore(DynamoDbAddress.Parse(url));

    public static AmazonDynamoDBClient Connect(DynamoDbAddress address)
    {
        var config = new AmazonDynamoDBConfig { Timeout = TimeSpan.FromSeconds(10), MaxErrorRetry = 2 };
        if (address.Endpoint is not null)
        {
            (config.ServiceURL, config.AuthenticationRegion) = (address.Endpoint, address.Region ?? "us-east-1");
        }
        else if (address.Region is not null)
        {
            config.RegionEndpoint = RegionEndpoint.GetBySystemName(address.Region);
        }

        return address.Keys is var (id, secret) ? new(new BasicAWSCredentials(id, secret), config) : new(config);
    }

    public IReadOnlyList<QuarantineEntry> Load()
    {
        using var client = Connect(address);
        var entries = new List<QuarantineEntry>();
        var request = new ScanRequest(address.Table) { ConsistentRead = true };
        do
        {
            var page = client.ScanAsync(request).GetAwaiter().GetResult();
            entries.AddRange(
                (page.Items ?? []).Select(item =>
                    QuarantineJson.ParseEntry(JsonOf(item), address.Table, item.GetValueOrDefault("id")?.S ?? "")
                )
            );
            request.ExclusiveStartKey = page.LastEvaluatedKey;
        } while (request.ExclusiveStartKey is { Count: > 0 } && entries.Count <= QuarantineOptions.MaxEntries);
        return entries;
    }

    public void Update(IReadOnlyList<QuarantineChange> changes)
    {
        using var client = Connect(address);
        OptimisticUpdate.Apply(
            changes,
            address.Table,
            async key =>
                (await client.GetItemAsync(address.Table, Id(key), consistentRead: true)).Item is { Count: > 0 } item
                    ? JsonOf(item)
                    : null,
            (key, before, after) => Swap(client, key, before, after)
        );
    }

    private static Dictionary<string, AttributeValue> Id(string key) =>
        new() { ["id"] = new(StoredText.Shorten(key, MaxId)) };

    private static string JsonOf(Dictionary<string, AttributeValue> item) => item.GetValueOrDefault("entry")?.S ?? "";

    private async Task<bool> Swap(AmazonDynamoDBClient client, string key, string? before, string? after)
    {
        var condition = before is null ? "attribute_not_exists(#entry)" : "#entry = :before";
        Dictionary<string, string> names = new() { ["#entry"] = "entry" };
        Dictionary<string, AttributeValue>? values = before is null ? null : new() { [":before"] = new(before) };
        try
        {
            Task write = after is null
                ? client.DeleteItemAsync(
                    new DeleteItemRequest(address.Table, Id(key))
                    {
                        ConditionExpression = condition,
                        ExpressionAttributeNames = names,
                        ExpressionAttributeValues = values,
                    }
                )
                : client.PutItemAsync(
                    new PutItemRequest(address.Table, new(Id(key)) { ["entry"] = new(after) })
                    {
                        ConditionExpression = condition,
                        ExpressionAttributeNames = names,
                        ExpressionAttributeValues = values,
                    }
                );
            await write;
            return true;
        }
        catch (ConditionalCheckFailedException)
        {
            return false;
        }
    }
}
