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
    /// <summary>Coverage tools write their data as a host exits. A host that a stray thread keeps alive is then ended.</summary>
    private static readonly TimeSpan ExitGrace = TimeSpan.FromSeconds(2);

    private static readonly TimeSpan ConnectLimit = TimeSpan.FromSeconds(
        int.TryParse(
            Environment.GetEnvironmentVariable("VSTEST_CONNECTION_TIMEOUT"),
            CultureInfo.InvariantCulture,
            out var seconds
        )
        && seconds > 0
            ? seconds
            : 90
    );

    private readonly Socket listener;
    private readonly ChildProcess process;
    private Connection? connection;
    private string? endedBecause;

    /// <param name="command">The host's command line, for the port that it must connect to.</param>
    /// <param name="passOutput">VSTest shows or records what a host prints, and so it must reach our own output.</param>
    public HostSession(Func<int, ProcessStartInfo> command, bool passOutput)
    {
        listener = Connection.Listen(out var port);
        process = passOutput
            ? new(command(port), Console.OpenStandardOutput(), Console.OpenStandardError())
            : new(command(port), Stream.Null);
    }

    public int ProcessId => process.Id;

    public bool HasExited => process.HasExited;

    /// <summary>Waits for the host and agrees on a protocol version.</summary>
    /// <returns>Null if the host died first.</returns>
    public Connection? Connect()
    {
        for (var clock = Stopwatch.StartNew(); connection is null && !process.HasExited; )
        {
            if (listener.Poll(TimeSpan.FromMilliseconds(100), SelectMode.SelectRead))
            {
                connection = new(listener.Accept());
                connection.Send(Message.VersionCheck, json => json.WriteNumberValue(Connection.HighestVersion));
                if (connection.Receive() is not { Type: Message.VersionCheck } answer)
                {
                    return null;
                }

                connection.Version = answer.ReadPayload().GetInt32();
            }
            else if (clock.Elapsed > ConnectLimit)
            {
                Kill(
                    $"it did not connect within {Duration.Format(ConnectLimit.TotalSeconds)} (VSTEST_CONNECTION_TIMEOUT)"
                );
            }
        }

        return connection;
    }

    /// <summary>Lets a host that has completed its request exit.</summary>
    /// <returns>False if it had to be ended.</returns>
    public bool Close()
    {
        connection?.Send(Message.Terminate, json => json.WriteNullValue());
        if (process.WaitForExit(ExitGrace))
        {
            return true;
        }

        process.Kill();
        return false;
    }

    public void Kill(string because)
    {
        endedBecause ??= because;
        process.KillTree();
    }

    /// <summary>Says how a host that broke off ended, and ends what it left behind.</summary>
    /// <param name="cause">What to say in place of the exit code.</param>
    public string Death(string? cause = null)
    {
        // A crash dump may take a while, but the connection holds until it is written.
        if (!process.WaitForExit(ExitGrace))
        {
            Kill("it closed its connection");
        }

        process.KillTree();
        var output = process.LastOutput();
        return (cause ?? endedBecause ?? (process.HasExited ? $"exit code {process.ExitCode}" : "it cannot be ended"))
            + (output.Length > 0 ? $". Its error output:\n{output}" : "");
    }

    public void Dispose()
    {
        process.Dispose();
        connection?.Dispose();
        listener.Dispose();
    }
}
