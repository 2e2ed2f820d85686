using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;

namespace ParallelTestSdk.UnitTests.SharedQueue;

/// <summary>Stands before a test's server, and loses what a bad network would.</summary>
internal sealed class LossyRelay : IDisposable
{
    private readonly TcpListener listener = new(IPAddress.Loopback, 0);
    private readonly ConcurrentBag<TcpClient> ignored = [];
    private int grants;

    public LossyRelay(int serverPort)
    {
        listener.Start();
        _ = Accept(serverPort);
    }

    public string Url => $"redis://127.0.0.1:{((IPEndPoint)listener.LocalEndpoint).Port}";

    /// <summary>Breaks the connection in place of passing on every other answer that grants a lease.</summary>
    public bool DropsGrants { get; init; }

    public int Dropped => (grants + 1) / 2;

    /// <summary>A connection that is made meanwhile stays open, and never gets an answer.</summary>
    public bool IsDeaf { get; set; }

    public int Ignored => ignored.Count;

    public void Dispose()
    {
        listener.Dispose();
        ignored.ToList().ForEach(client => client.Dispose());
    }

    private static async Task Copy(TcpClient from, TcpClient to, Func<ReadOnlyMemory<byte>, bool> drop)
    {
        using (from)
        using (to)
        {
            var buffer = new byte[1 << 16];
            while (await from.GetStream().ReadAsync(buffer) is > 0 and var count && !drop(buffer.AsMemory(0, count)))
            {
                await to.GetStream().WriteAsync(buffer.AsMemory(0, count));
            }
        }
    }

    private async Task Accept(int serverPort)
    {
        while (true)
        {
            var client = await listener.AcceptTcpClientAsync();
            if (IsDeaf)
            {
                ignored.Add(client);
                continue;
            }

            var server = new TcpClient();
            await server.ConnectAsync(IPAddress.Loopback, serverPort);
            _ = Copy(client, server, _ => false);
            _ = Copy(server, client, answer =>
                DropsGrants && answer.Span.IndexOf("\"grants\""u8) >= 0 && Interlocked.Increment(ref grants) % 2 == 1
            );
        }
    }
}
