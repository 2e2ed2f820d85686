using System.Globalization;
using System.Net.NetworkInformation;

namespace ParallelTestSdk.Observer;

/// <summary>
/// Notes each port on which something begins to listen. The runtime has no event for that, and the system's table also
/// has the servers that tests start as other processes.
/// </summary>
internal sealed class ListeningPorts(ObservationLog log)
{
    private HashSet<int>? known;

    public void Poll()
    {
        var system = IPGlobalProperties.GetIPGlobalProperties();
        var listeners = system.GetActiveTcpListeners().Concat(system.GetActiveUdpListeners());
        var ports = listeners.Select(listener => listener.Port).ToHashSet();
        foreach (var port in ports.Except(known ?? ports))
        {
            log.Write(ObservationFormat.Listened, port.ToString(CultureInfo.InvariantCulture));
        }

        known = ports;
    }
}
