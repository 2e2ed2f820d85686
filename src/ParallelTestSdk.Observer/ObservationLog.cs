using System.Globalization;

namespace ParallelTestSdk.Observer;

/// <summary>Writes this process's observations. It never throws, since it runs on the tests' threads.</summary>
internal sealed class ObservationLog(TextWriter file)
{
    private const int MaxLines = 100_000;

    /// <summary>The same observation is not written again within this time.</summary>
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(20);

    private readonly string worker = Environment.GetEnvironmentVariable("TEST_ENV_NUMBER") ?? "";
    private readonly Dictionary<string, DateTime> lastWritten = [];
    private int lines;

    public void Write(string kind, params string[] values)
    {
        try
        {
            var observation = $"{kind}\t{string.Join('\t', values.Select(Uri.EscapeDataString))}";
            lock (lastWritten)
            {
                var now = DateTime.UtcNow;
                if (lines < MaxLines && now - lastWritten.GetValueOrDefault(observation) >= Pause)
                {
                    lines++;
                    lastWritten[observation] = now;
                    file.Write(string.Create(CultureInfo.InvariantCulture, $"{now.Ticks}\t{worker}\t{observation}\n"));
                }
            }
        }
        catch (Exception error) when (error is IOException or FormatException or ObjectDisposedException)
        {
            // The disk is full, the file is closed, or a value is too long. The diagnosis then knows less.
        }
    }
}
