using System.Net.Sockets;
using ParallelTestSdk.Runner.Processes;
using ParallelTestSdk.Runner.VSTest.Wire;

namespace ParallelTestSdk.Runner.VSTest;

/// <summary>VSTest's data collector process accepts one connection. This shares it among all hosts.</summary>
internal sealed class CollectorRelay : IDisposable
{
    private readonly Connection collector;
    private readonly Socket listener;

    public CollectorRelay(int collectorPort)
    {
        collector = Connection.To(collectorPort);
        listener = Connection.Listen(out var port);
        Port = port;
        Threads.Start("collector relay", Accept);
    }

    public int Port { get; }

    public void Dispose()
    {
        listener.Dispose();
        collector.Send(["""{"MessageType":"TestSession.Terminate","Payload":null}"""u8.ToArray()]);
        collector.Dispose();
    }

    private void Accept()
    {
        try
        {
            while (true)
            {
                var host = new Connection(listener.Accept());
                Threads.Start("collector relay", () => Serve(host));
            }
        }
        catch (Exception error) when (error is SocketException or ObjectDisposedException)
        {
            // This is how the wait ends when the run is over and the listener is disposed.
        }
    }

    /// <summary>
    /// Each message has one reply. The end of a host's session is not passed on, since it would end the session for
    /// all hosts.
    /// </summary>
    private void Serve(Connection host)
    {
        using (host)
        {
            while (host.Receive() is { Type: not Message.Terminate } request)
            {
                if (Ask(request) is not { } reply)
                {
                    return;
                }

                host.Send([reply.Body]);
            }
        }
    }

    /// <returns>Null if the collector has gone.</returns>
    private Message? Ask(Message request)
    {
        lock (collector)
        {
            collector.Send([request.Body]);
            return collector.Receive();
        }
    }
}
