using System.Diagnostics;
using System.Net.Sockets;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Runner.Processes;
using ParallelTestSdk.Runner.VSTest.Wire;

namespace ParallelTestSdk.Runner.VSTest;

/// <summary>A stock test host that we started, and our connection to it. It serves one request.</summary>
internal sealed class HostSession : IDisposable
{
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan DeathGrace = TimeSpan.FromSeconds(2);
    private static readonly HostTimeouts Timeouts = HostTimeouts.Read(Environment.GetEnvironmentVariable);

    private readonly Socket listener;
    private readonly HostProcess process = new(Timeouts.Exit);
    private Connection? connection;
    private Task<Connection?>? connectingAhead;

    /// <param name="commandForPort">Gives the host's command line, for the port that it must connect to.</param>
    /// <param name="passOutput">VSTest shows or records what a host prints, so it must reach our own output.</param>
    public HostSession(Func<int, HostStartInfo> commandForPort, bool passOutput)
    {
        listener = Connection.Listen(out var port);
        var start = commandForPort(port);
        Name = start.Name;
        process.Start(start, passOutput);
    }

    public string Name { get; }

    public bool HasExited => process.HasExited;

    /// <summary>Waits for the host and agrees on a protocol version.</summary>
    /// <returns>Null if the host died first.</returns>
    public Connection? Connect() => connectingAhead is null ? Accept() : connectingAhead.GetAwaiter().GetResult();

    /// <summary>Connects on another thread, for a host that will wait long for its request.</summary>
    public void ConnectAhead(Action<Connection> prepare) =>
        connectingAhead = Threads.Run(() =>
        {
            var accepted = Accept();
            if (accepted is not null)
            {
                prepare(accepted);
            }

            return accepted;
        });

    /// <summary>Tells a host that has completed its request to exit, and waits for that.</summary>
    /// <returns>False if it had to be ended.</returns>
    public bool Close()
    {
        connection?.Send(Message.Terminate, json => json.WriteNullValue());
        return process.Close();
    }

    public void Kill(string because) => process.Kill(because);

    /// <inheritdoc cref="HostProcess.EndAndDescribeDeath"/>
    public string EndAndDescribeDeath(string? cause = null)
    {
        // A crash dump may take longer than this, but the connection holds until it is written.
        if (!process.WaitForExit(DeathGrace))
        {
            Kill("it closed its connection");
        }

        return process.EndAndDescribeDeath(cause);
    }

    public void Dispose()
    {
        process.Dispose();
        connection?.Dispose();
        listener.Dispose();
    }

    private Connection? Accept()
    {
        var clock = Stopwatch.StartNew();
        while (!process.HasExited)
        {
            if (listener.Poll(PollInterval, SelectMode.SelectRead))
            {
                connection = new Connection(listener.Accept());
                return Handshake.TryAgree(connection) ? connection : null;
            }

            if (clock.Elapsed > Timeouts.Connect)
            {
                var limit = Duration.Format(Timeouts.Connect.TotalSeconds);
                Kill($"it did not connect within {limit} ({HostTimeouts.ConnectVariable})");
            }
        }

        return null;
    }
}
