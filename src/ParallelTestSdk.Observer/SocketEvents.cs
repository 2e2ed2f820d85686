using System.Diagnostics.Tracing;
using System.Globalization;
using System.Net;

namespace ParallelTestSdk.Observer;

/// <summary>Notes where this process connects to, and where it accepts connections.</summary>
internal sealed class SocketEvents(ObservationLog log) : EventListener
{
    private const int IPv4Offset = 2;
    private const int IPv6Offset = 6;

    protected override void OnEventSourceCreated(EventSource eventSource)
    {
        if (eventSource.Name == "System.Net.Sockets")
        {
            EnableEvents(eventSource, EventLevel.Informational);
        }
    }

    protected override void OnEventWritten(EventWrittenEventArgs eventData)
    {
        if (eventData.Payload is not [string text, ..] || Parse(text) is not { } end)
        {
            return;
        }

        var port = end.Port.ToString(CultureInfo.InvariantCulture);
        if (eventData.EventName == "AcceptStart")
        {
            log.Write(ObservationFormat.Listened, port);
        }
        else if (eventData.EventName == "ConnectStart" && !IsTestPlatform(port))
        {
            log.Write(ObservationFormat.Connected, end.Address.ToString(), port);
        }
    }

    /// <summary>A host is told the ports of the platform and its data collectors on its command line.</summary>
    private static bool IsTestPlatform(string port) =>
        Environment.GetCommandLineArgs().Any(argument => argument.Split(':')[^1].TrimStart('0') == port);

    /// <summary>
    /// An event has an end point, or the bytes of a socket address that follow its family, as in
    /// <c>InterNetwork:16:{21,56,127,0,0,1,0,0,0,0,0,0,0,0}</c>.
    /// </summary>
    /// <returns>Null for what is no IP address, such as a Unix socket.</returns>
    private static IPEndPoint? Parse(string text)
    {
        if (text.Split(':') is not ["InterNetwork" or "InterNetworkV6", _, var list] parts)
        {
            return IPEndPoint.TryParse(text, out var end) ? end : null;
        }

        var bytes = Array.ConvertAll(list.Trim('{', '}').Split(','), part =>
            byte.Parse(part, CultureInfo.InvariantCulture)
        );
        var address = new IPAddress(
            parts[0] == "InterNetwork" ? bytes.AsSpan(IPv4Offset, 4) : bytes.AsSpan(IPv6Offset, 16)
        );
        return new IPEndPoint(address.IsIPv4MappedToIPv6 ? address.MapToIPv4() : address, (bytes[0] << 8) | bytes[1]);
    }
}
