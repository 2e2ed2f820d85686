using System.Diagnostics;
using ParallelTestSdk.Core.Text;
using StackExchange.Redis;

namespace ParallelTestSdk.Runner.Redis;

/// <summary>A connection for one thread that rides out a short outage, by making each call again until it is answered.</summary>
/// <param name="outage">The seconds after which it gives up.</param>
internal sealed class RedisLink(RedisAddress address, double outage) : IDisposable
{
    /// <summary>A server that has never answered is more likely a typo than an outage.</summary>
    private const double FirstContact = 10;

    private static readonly string[] PassingErrors =
    [
        "LOADING",
        "BUSY",
        "READONLY",
        "MASTERDOWN",
        "TRYAGAIN",
        "CLUSTERDOWN",
    ];

    private ConnectionMultiplexer? connection;
    private bool hasAnswered;

    public RedisAddress Address => address;

    public long RoundTrips { get; private set; }

    /// <summary>When a connection last had to be made again, or null if none had.</summary>
    public long? Reconnected { get; private set; }

    /// <summary>Told of each outage as it begins.</summary>
    public Action<string> Warn { get; set; } = _ => { };

    /// <param name="call">Must be safe to make twice: an answer may be lost after the server has acted.</param>
    /// <param name="cancellation">Ends the waiting, but lets the first try be made.</param>
    /// <exception cref="IOException">The server refuses, or stays out of reach.</exception>
    public T Call<T>(Func<IDatabase, T> call, CancellationToken cancellation)
    {
        for (Stopwatch? down = null; ; cancellation.WaitHandle.WaitOne(250))
        {
            try
            {
                if (connection is not { IsConnected: true })
                {
                    Dispose();
                    connection = address.Connect();
                    Reconnected = hasAnswered ? Stopwatch.GetTimestamp() : null;
                }

                RoundTrips++;
                var answer = call(connection.GetDatabase());
                hasAnswered = true;
                return answer;
            }
            catch (Exception error)
                when (error is RedisException or RedisCommandException or TimeoutException or IOException)
            {
                // A new connection, since the client would wait ever longer before it tried the old one again.
                Dispose();
                var cause = address.Scrub(error.Message);
                if (
                    error is RedisRefusalException
                    || (
                        error is RedisServerException
                        && !Array.Exists(PassingErrors, word => error.Message.Contains(word, StringComparison.Ordinal))
                    )
                )
                {
                    throw new IOException($"the queue at {address} refuses: {cause}");
                }

                if (down is null && hasAnswered)
                {
                    Warn($"the queue at {address} does not answer; waiting up to {Duration.Format(outage)}");
                }

                down ??= Stopwatch.StartNew();
                if (
                    cancellation.IsCancellationRequested
                    || down.Elapsed.TotalSeconds >= (hasAnswered ? outage : Math.Min(outage, FirstContact))
                )
                {
                    throw new IOException(
                        $"the queue at {address} has been out of reach for {Duration.Format(down.Elapsed.TotalSeconds)}: {cause}"
                    );
                }
            }
        }
    }

    public void Dispose()
    {
        connection?.Close(allowCommandsToComplete: false);
        connection?.Dispose();
        connection = null;
    }
}

/// <summary>The server was reached, and the login or the certificate failed. Waiting would not help.</summary>
internal sealed class RedisRefusalException(string message) : IOException(message);
