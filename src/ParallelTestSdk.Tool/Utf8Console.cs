using System.Text;
using ParallelTestSdk.Core.Files;

namespace ParallelTestSdk.Tool;

/// <summary>A Windows console's code page would turn the letters that it lacks into "?", also in a command to paste.</summary>
internal sealed class Utf8Console : IDisposable
{
    private readonly Encoding before = Console.OutputEncoding;

    private Utf8Console() => Console.OutputEncoding = TextFile.Utf8;

    /// <returns>What puts the code page back, which outlives this process; or null where there is none to change.</returns>
    public static Utf8Console? Use()
    {
        try
        {
            return OperatingSystem.IsWindows() ? new() : null;
        }
        catch (IOException)
        {
            // There is no console.
            return null;
        }
    }

    public void Dispose() => Console.OutputEncoding = before;
}
