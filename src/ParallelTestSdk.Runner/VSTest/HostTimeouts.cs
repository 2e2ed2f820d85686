using System.Globalization;

namespace ParallelTestSdk.Runner.VSTest;

/// <summary>How long we wait for a host, by the variables with which the user would tell VSTest.</summary>
/// <param name="Connect">For a host to connect.</param>
/// <param name="Exit">For a host that has completed its request to exit. It may be infinite.</param>
internal sealed record HostTimeouts(TimeSpan Connect, TimeSpan Exit)
{
    public const string ConnectVariable = "VSTEST_CONNECTION_TIMEOUT";
    public const string ExitVariable = "VSTEST_TESTHOST_SHUTDOWN_TIMEOUT";

    private const int DefaultConnectSeconds = 90;

    /// <summary>
    /// Coverage tools write their data as a host exits, and our hosts compete for the CPU. So they get more than
    /// VSTest's 100 ms, before one that a stray thread keeps alive is ended.
    /// </summary>
    private const int MinExitMilliseconds = 2000;

    public static HostTimeouts Read(Func<string, string?> variable)
    {
        var connectSeconds = Number(variable(ConnectVariable));
        var connect = TimeSpan.FromSeconds(connectSeconds > 0 ? connectSeconds : DefaultConnectSeconds);

        var exitMilliseconds = Number(variable(ExitVariable));
        if (exitMilliseconds == Timeout.Infinite)
        {
            return new HostTimeouts(connect, Timeout.InfiniteTimeSpan);
        }

        return new HostTimeouts(connect, TimeSpan.FromMilliseconds(Math.Max(exitMilliseconds, MinExitMilliseconds)));
    }

    private static int Number(string? text) =>
        int.TryParse(text, CultureInfo.InvariantCulture, out var number) ? number : 0;
}
