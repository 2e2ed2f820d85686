using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;

namespace ParallelTestSdk.UnitTests.SharedQueue;

/// <summary>Relays connections to a test's server, and loses what a bad network would.</summary>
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

    /// <summary>Drops every second answer that grants a lease, and breaks its connection.</summary>
    public bool DropsGrants { get; init; }

    public int Dropped => (grants + 1) / 2;

    /// <summary>While this is set, a new connection stays open, and never gets an answer.</summary>
    public bool IsDeaf { get; set; }

    public int Ignored => ignored.Count;

    public void Dispose()
    {
        listener.Dispose();
        foreach (var client in ignored)
        {
            client.Dispose();
        }
    }

    private static async Task Copy(TcpClient from, TcpClient to, Func<ReadOnlyMemory<byte>, bool> drop)
    {
        using (from)
        using (to)
        {
            var buffer = new byte[1 << 16];
            while (true)
            {
                var count = await from.GetStream().ReadAsync(buffer);
                var received = buffer.AsMemory(0, count);
                if (count == 0 || drop(received))
                {
                    return;
                }

                await to.GetStream().WriteAsync(received);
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
            _ = Copy(server, client, ShouldDrop);
        }
    }

    private bool ShouldDrop(ReadOnlyMemory<byte> answer)
    {
        if (!DropsGrants || answer.Span.IndexOf("\"grants\""u8) < 0)
        {
            return false;
        }

        var grantsSeen = Interlocked.Increment(ref grants);
        return grantsSeen % 2 == 1;
    }
}
