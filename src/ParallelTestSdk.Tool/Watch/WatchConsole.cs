using ParallelTestSdk.Core.Logging;

namespace ParallelTestSdk.Tool.Watch;

/// <summary>The watch's output. Any thread may write to it.</summary>
internal sealed class WatchConsole(TextWriter output)
{
    private const string Prefix = "watch: ";

    private readonly object gate = new();
    private readonly bool hasColours =
        !Console.IsOutputRedirected && string.IsNullOrEmpty(Environment.GetEnvironmentVariable("NO_COLOR"));

    public void Say(string text) => Pass(Prefix + text);

    public void SayVerdict(bool passed, string text) =>
        Write(Prefix + text, passed ? ConsoleColor.Green : ConsoleColor.Red);

    /// <summary>Shows a line of another program.</summary>
    public void Pass(string line) => Write(line, colour: null);

    private void Write(string line, ConsoleColor? colour)
    {
        lock (gate)
        {
            try
            {
                if (hasColours && colour is not null)
                {
                    Console.ForegroundColor = colour.Value;
                    output.Write(line);
                    Console.ResetColor();
                    output.WriteLine();
                }
                else
                {
                    output.WriteLine(line);
                }
            }
            catch (IOException error)
            {
                // The terminal has gone, and the teardowns must still run.
                DiagnosticLog.Swallowed(error);
            }
        }
    }
}
