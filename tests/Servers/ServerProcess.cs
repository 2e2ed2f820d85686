using System.Collections.Concurrent;
using System.Diagnostics;
using System.Net;
using System.Net.Sockets;

namespace ParallelTestSdk.Servers;

/// <summary>A server that has said that it is ready. Disposing it kills it.</summary>
internal sealed class ServerProcess : IDisposable
{
    private const int KeptLines = 200;
    private static readonly TimeSpan TimeLimit = TimeSpan.FromMinutes(2);

    private readonly Process process;
    private readonly ConcurrentQueue<string> lines = new();

    /// <param name="start">The command.</param>
    /// <param name="ready">Part of the line that the server prints once it listens.</param>
    /// <exception cref="IOException">It ended or stayed silent. This has its output.</exception>
    public ServerProcess(ProcessStartInfo start, string ready)
    {
        start.RedirectStandardOutput = start.RedirectStandardError = true;
        process = Process.Start(start)!;

        // Threads of their own, since tests that block on servers can fill the thread pool.
        var said = new TaskCompletionSource();
        var readers = Array.ConvertAll([process.StandardOutput, process.StandardError], stream => Task.Factory.StartNew(
                () =>
                {
                    while (stream.ReadLine() is { } line)
                    {
                        Keep(line);
                        if (line.Contains(ready, StringComparison.Ordinal))
                        {
                            said.TrySetResult();
                        }
                    }
                },
                CancellationToken.None,
                TaskCreationOptions.LongRunning,
                TaskScheduler.Default
            ));
        if (Task.WaitAny([said.Task, Task.WhenAll(readers)], TimeLimit) != 0)
        {
            Dispose();
            throw new IOException($"{start.FileName} never said '{ready}':\n{string.Join('\n', lines)}");
        }
    }

    public int Id => process.Id;

    /// <summary>A loopback port on which nothing listens. It lies below those of outgoing connections, so it stays free over a restart.</summary>
    public static int FreePort() =>
        Enumerable.Range(0, 1000).Select(_ => Random.Shared.Next(12000, 20000)).First(IsFree);

    /// <summary>Starts a server on a free port, and on another if some other process took that one first.</summary>
    public static (ServerProcess Process, int Port) OnFreePort(Func<int, ServerProcess> start)
    {
        for (var attempt = 1; ; attempt++)
        {
            var port = FreePort();
            try
            {
                return (start(port), port);
            }
            catch (IOException) when (attempt < 3 && !IsFree(port)) { }
        }
    }

    public bool WaitForExit() => process.WaitForExit(TimeLimit);

    public void Dispose()
    {
        process.Kill(entireProcessTree: true);
        WaitForExit();
        process.Dispose();
    }

    private static bool IsFree(int port)
    {
        using var probe = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
        try
        {
            probe.Bind(new IPEndPoint(IPAddress.Loopback, port));
            return true;
        }
        catch (SocketException)
        {
            return false;
        }
    }

    private void Keep(string line)
    {
        lines.Enqueue(line);
        if (lines.Count > KeptLines)
        {
            lines.TryDequeue(out _);
        }
    }
}
