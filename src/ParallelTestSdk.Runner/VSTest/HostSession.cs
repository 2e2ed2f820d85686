using System.Diagnostics;
using System.Globalization;
using System.Net.Sockets;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Runner.Processes;
using ParallelTestSdk.Runner.VSTest.Wire;

namespace ParallelTestSdk.Runner.VSTest;

/// <summary>A stock test host that we started, and our connection to it. It serves one request.</summary>
internal sealed class HostSession : IDisposable
{
    private const string TimeoutVariable = "VSTEST_CONNECTION_TIMEOUT";
    private const int DefaultTimeoutSeconds = 90;

    /// <summary>
    /// Coverage tools write their data as a host exits. After this time, a host that a stray thread keeps alive is
    /// ended.
    /// </summary>
    private static readonly TimeSpan ExitGrace = TimeSpan.FromSeconds(2);

    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan ConnectTimeout = ReadConnectTimeout();

    private readonly Socket listener;
    private readonly HostProcess process = new(ExitGrace);
    private Connection? connection;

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
    public Connection? Connect()
    {
        var clock = Stopwatch.StartNew();
        while (!process.HasExited)
        {
            if (listener.Poll(PollInterval, SelectMode.SelectRead))
            {
                connection = new Connection(listener.Accept());
                return TryAgreeOnVersion(connection) ? connection : null;
            }

            if (clock.Elapsed > ConnectTimeout)
            {
                Kill($"it did not connect within {Duration.Format(ConnectTimeout.TotalSeconds)} ({TimeoutVariable})");
            }
        }

        return null;
    }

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
        if (!process.WaitForExit(ExitGrace))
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

    private static TimeSpan ReadConnectTimeout()
    {
        var text = Environment.GetEnvironmentVariable(TimeoutVariable);
        var isValid = int.TryParse(text, CultureInfo.InvariantCulture, out var seconds) && seconds > 0;
        return TimeSpan.FromSeconds(isValid ? seconds : DefaultTimeoutSeconds);
    }

    private static bool TryAgreeOnVersion(Connection connection)
    {
        connection.Send(Message.VersionCheck, json => json.WriteNumberValue(Connection.HighestVersion));
        if (connection.Receive() is not { Type: Message.VersionCheck } answer)
        {
            return false;
        }

        connection.Version = answer.ReadPayload().GetInt32();
        return true;
    }
}
