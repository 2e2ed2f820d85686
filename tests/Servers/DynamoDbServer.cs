using System.Diagnostics;
using System.Net.Http.Headers;

namespace ParallelTestSdk.Servers;

/// <summary>
/// A DynamoDB emulator on a free loopback port, with one empty table: dynalite where .ci/install has put it, or else
/// moto.
/// </summary>
internal sealed class DynamoDbServer : IDisposable
{
    private const string Table = "Flaky-tests";

    private readonly int port;
    private ServerProcess? process;

    private DynamoDbServer()
    {
        // Given keys and an endpoint, the AWS SDK should not query EC2's metadata service. This rules it out, also in
        // child processes.
        Environment.SetEnvironmentVariable("AWS_EC2_METADATA_DISABLED", "true");
        (process, port) = ServerProcess.OnFreePort(Launch);
        try
        {
            CreateTable();
        }
        catch (HttpRequestException)
        {
            Dispose();
            throw;
        }
    }

    public string Url => $"dynamodb://dummy:dummy-secret@{Table}?region=us-east-1&endpoint=http://127.0.0.1:{port}";

    /// <summary>Returns once the table exists. Call it from a <c>[SkippableFact]</c>.</summary>
    public static DynamoDbServer Start() => new();

    public void Dispose()
    {
        process?.Dispose();
        process = null;
    }

    private static ServerProcess Launch(int port)
    {
        string[] address = ["--host", "127.0.0.1", "--port", $"{port}"];
        if (FindDynalite() is { } script)
        {
            var node = new ProcessStartInfo(
                OutsideProgram.Require("node"),
                [script, .. address, "--createTableMs", "0"]
            );
            return new ServerProcess(node, "listening at");
        }

        return new ServerProcess(new ProcessStartInfo(OutsideProgram.Require("moto_server"), address), "Running on");
    }

    private static string? FindDynalite()
    {
        for (var folder = new DirectoryInfo(AppContext.BaseDirectory); folder is not null; folder = folder.Parent)
        {
            if (File.Exists(Path.Combine(folder.FullName, "ParallelTestSdk.sln")))
            {
                var script = Path.Combine(
                    folder.FullName,
                    "artifacts",
                    "dynalite",
                    "node_modules",
                    "dynalite",
                    "cli.js"
                );
                return File.Exists(script) ? script : null;
            }
        }

        return null;
    }

    // Both emulators want a signature, and neither checks it.
    private void CreateTable()
    {
        using var client = new HttpClient(new SocketsHttpHandler { UseProxy = false });
        using var request = new HttpRequestMessage(HttpMethod.Post, $"http://127.0.0.1:{port}/");
        request.Headers.Add("X-Amz-Target", "DynamoDB_20120810.CreateTable");
        request.Headers.Add("X-Amz-Date", "20260101T000000Z");
        request.Headers.TryAddWithoutValidation(
            "Authorization",
            "AWS4-HMAC-SHA256 Credential=dummy/20260101/us-east-1/dynamodb/aws4_request, "
                + "SignedHeaders=host, Signature=0"
        );
        request.Content = new StringContent(
            $$"""
            {
              "TableName": "{{Table}}",
              "BillingMode": "PAY_PER_REQUEST",
              "KeySchema": [{ "AttributeName": "id", "KeyType": "HASH" }],
              "AttributeDefinitions": [{ "AttributeName": "id", "AttributeType": "S" }]
            }
            """,
            new MediaTypeHeaderValue("application/x-amz-json-1.0")
        );
        client.Send(request).EnsureSuccessStatusCode().Dispose();
    }
}
