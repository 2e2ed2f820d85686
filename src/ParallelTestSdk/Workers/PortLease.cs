using System.Net;
using System.Net.Sockets;

namespace ParallelTestSdk;

/// <summary>
/// A free TCP port that no other lease on this machine has. The port is claimed by binding a UDP socket to a second
/// port at a fixed distance. So the TCP port stays free to listen on, no file is needed, and a crash releases it.
/// </summary>
internal sealed class PortLease : IDisposable
{
    // The leased ports, and the claim ports right above them, all lie below the ranges that Linux, Windows and macOS
    // use for outgoing connections.
    private const int FirstPort = 20000;
    private const int PortCount = 6000;

    private static readonly IPAddress[] Addresses = Socket.OSSupportsIPv6
        ? [IPAddress.Loopback, IPAddress.Any, IPAddress.IPv6Loopback, IPAddress.IPv6Any]
        : [IPAddress.Loopback, IPAddress.Any];

    private readonly Socket claim;

    private PortLease(int port, Socket claim)
    {
        Port = port;
        this.claim = claim;
    }

    public int Port { get; }

    /// <exception cref="IOException">Every port of the range is in use.</exception>
    public static PortLease Take()
    {
        // On .NET Framework an unseeded Random starts from the clock, so workers could all get the same numbers.
        var start = new Random(Guid.NewGuid().GetHashCode()).Next(PortCount);
        for (var step = 0; step < PortCount; step++)
        {
            var port = FirstPort + ((start + step) % PortCount);
            if (TryTake(port) is { } lease)
            {
                return lease;
            }
        }

        throw new IOException($"No TCP port from {FirstPort} to {FirstPort + PortCount - 1} is free.");
    }

    public static PortLease? TryTake(int port)
    {
        var claim = new Socket(AddressFamily.InterNetwork, SocketType.Dgram, ProtocolType.Udp)
        {
            ExclusiveAddressUse = true,
        };
        var claimPort = port + PortCount;
        var isClaimed = Bind(claim, IPAddress.Loopback, claimPort) == SocketError.Success;

        // Windows and macOS let a loopback and a wildcard address share a port, so each address is tried.
        if (isClaimed && Array.TrueForAll(Addresses, address => IsFree(address, port)))
        {
            return new PortLease(port, claim);
        }

        claim.Dispose();
        return null;
    }

    public void Dispose() => claim.Dispose();

    /// <summary>The probe only binds to the port, and never listens on it.</summary>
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
