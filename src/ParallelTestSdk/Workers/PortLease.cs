using System.Net;
using System.Net.Sockets;

namespace ParallelTestSdk;

/// <summary>
/// A free TCP port that no other lease on this machine has. The claim is a UDP socket on a twin port,
/// so the port itself stays free to listen on, no file is needed, and a crash releases it.
/// </summary>
internal sealed class PortLease : IDisposable
{
    // Ports and twins both lie below the ranges from which Linux, Windows and macOS serve outgoing connections.
    public const int First = 20000;
    public const int Count = 6000;

    private static readonly IPAddress[] Addresses = Socket.OSSupportsIPv6
        ? [IPAddress.Loopback, IPAddress.Any, IPAddress.IPv6Loopback, IPAddress.IPv6Any]
        : [IPAddress.Loopback, IPAddress.Any];

    private readonly Socket claim;

    private PortLease(int port, Socket claim) => (Port, this.claim) = (port, claim);

    public int Port { get; }

    /// <exception cref="IOException">Every port of the range is in use.</exception>
    public static PortLease Take()
    {
        // On .NET Framework an unseeded Random starts from the clock, which workers share.
        var start = new Random(Guid.NewGuid().GetHashCode()).Next(Count);
        return Enumerable
            .Range(start, Count)
            .Select(step => TryTake(First + (step % Count)))
            .FirstOrDefault(lease => lease is not null)
            ?? throw new IOException($"No TCP port from {First} to {First + Count - 1} is free.");
    }

    public static PortLease? TryTake(int port)
    {
        var claim = new Socket(AddressFamily.InterNetwork, SocketType.Dgram, ProtocolType.Udp)
        {
            ExclusiveAddressUse = true,
        };
        if (
            Bind(claim, IPAddress.Loopback, port + Count) == SocketError.Success
            && Array.TrueForAll(Addresses, address => IsFree(address, port))
        )
        {
            return new PortLease(port, claim);
        }

        claim.Dispose();
        return null;
    }

    public void Dispose() => claim.Dispose();

    // Windows and macOS let a loopback and a wildcard address share a port, so each is tried. Nothing listens.
    private static bool IsFree(IPAddress address, int port)
    {
        using var probe = new Socket(address.AddressFamily, SocketType.Stream, ProtocolType.Tcp);

        // Containers often have IPv6 sockets but no IPv6 address.
        return Bind(probe, address, port) is SocketError.Success or SocketError.AddressNotAvailable;
    }

    private static SocketError Bind(Socket socket, IPAddress address, int port)
    {
        try
        {
            socket.Bind(new IPEndPoint(address, port));
            return SocketError.Success;
        }
        catch (SocketException error)
        {
            return error.SocketErrorCode;
        }
    }
}
