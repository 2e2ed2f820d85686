using System.Net;
using System.Net.Sockets;

namespace ParallelTestSdk.UnitTests.Queue;

/// <summary>Stands before a test's server, and breaks the connection in place of passing on some of the answers that grant a lease.</summary>
internal sealed class LossyRelay : IDisposable
{
    private readonly TcpListener listener = new(IPAddress.Loopback, 0);
    private int grants;

    public LossyRelay(int serverPort)
    {
        listener.Start();
        _ = Accept(serverPort);
    }

    public string Url => $"redis://127.0.0.1:{((IPEndPoint)listener.LocalEndpoint).Port}";

    public int Dropped => (grants + 1) / 2;

    public void Dispose() => listener.Dispose();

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
            var (client, server) = (await listener.AcceptTcpClientAsync(), new TcpClient());
            await server.ConnectAsync(IPAddress.Loopback, serverPort);
            _ = Copy(client, server, _ => false);
            _ = Copy(server, client, answer => answer.Span.IndexOf("\"grants\""u8) >= 0 && Interlocked.Increment(ref grants) % 2 == 1);
        }
    }
}
