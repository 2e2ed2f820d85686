using System.Diagnostics;
using System.Net;
using System.Net.Sockets;

namespace Planted;

/// <summary>Leaks a static, over which <see cref="Totals"/> trips.</summary>
public class Currency
{
    public static string Symbol { get; private set; } = "EUR";

    [Test]
    public void Switches()
    {
        Probe.Test(this);
        Symbol = "USD";
    }
}

public class Totals
{
    [Test]
    public void AreInEuros()
    {
        Probe.Test(this);
        if (Currency.Symbol != "EUR")
        {
            throw new InvalidOperationException($"The total is in {Currency.Symbol}.");
        }
    }
}

/// <summary>Holds the file that <see cref="FileUser"/> needs.</summary>
public class FileHolder
{
    [Test]
    public void Holds() => Shared.Hold(this, Shared.OpenFile);
}

public class FileUser
{
    [Test]
    public void Uses() => Shared.Use(this, Shared.OpenFile);
}

/// <summary>Listens on the port that <see cref="PortUser"/> needs.</summary>
public class PortHolder
{
    [Test]
    public void Holds() => Shared.Hold(this, Shared.Listen);
}

public class PortUser
{
    [Test]
    public void Uses() => Shared.Use(this, Shared.Listen);
}

/// <summary>
/// Fails two times in five. With <c>PLANTED_DICE</c>, a file that counts its runs, it does so in the same runs each
/// time.
/// </summary>
public class Weather
{
    private const string Rolls = ".x.x..x..xx...x.x..x";

    [Test]
    public void IsFine()
    {
        Probe.Test(this);
        var roll = Random.Shared.Next(Rolls.Length);
        if (Environment.GetEnvironmentVariable("PLANTED_DICE") is { Length: > 0 } tally)
        {
            File.AppendAllText(tally, ".");
            roll = (int)(new FileInfo(tally).Length - 1) % Rolls.Length;
        }

        if (Rolls[roll] == 'x')
        {
            throw new InvalidOperationException("It rains.");
        }
    }
}

/// <summary>A file and a port that are the same in every worker, unless their variables say otherwise.</summary>
internal static class Shared
{
    private static readonly TimeSpan Stay = TimeSpan.FromSeconds(3);

    public static IDisposable OpenFile() =>
        new FileStream(
            Path.Combine(Environment.GetEnvironmentVariable("TEST_FOLDER") ?? Path.GetTempPath(), "planted.db"),
            FileMode.OpenOrCreate,
            FileAccess.ReadWrite,
            FileShare.None
        );

    public static IDisposable Listen()
    {
        var listener = new TcpListener(
            IPAddress.Loopback,
            int.Parse(Environment.GetEnvironmentVariable("TEST_PORT") ?? "28417")
        );
        listener.Start();
        return listener;
    }

    /// <summary>Waits for its turn, so that it is always the user that fails.</summary>
    public static void Hold(object test, Func<IDisposable> take)
    {
        Probe.Ran($"{test.GetType()}.Holds");
        for (var clock = Stopwatch.StartNew(); ; Thread.Sleep(5))
        {
            try
            {
                using var held = take();
                Thread.Sleep(Stay);
                return;
            }
            catch (Exception error) when (error is IOException or SocketException && clock.Elapsed < 10 * Stay)
            {
                // The user has it for a moment.
            }
        }
    }

    public static void Use(object test, Func<IDisposable> take)
    {
        Probe.Ran($"{test.GetType()}.Uses");
        for (var clock = Stopwatch.StartNew(); clock.Elapsed < Stay; Thread.Sleep(50))
        {
            take().Dispose();
        }
    }
}
