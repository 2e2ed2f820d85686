using System.Text;
using ParallelTestSdk.Core.Files;

namespace ParallelTestSdk.Tool;

/// <summary>
/// Switches a Windows console to UTF-8. Its own code page would print "?" for the letters that it lacks, even in a
/// command that is meant to be pasted.
/// </summary>
internal sealed class Utf8Console : IDisposable
{
    private readonly Encoding original = Console.OutputEncoding;

    private Utf8Console() => Console.OutputEncoding = TextFile.Utf8;

    /// <returns>
    /// What restores the code page, which outlives this process. Null where there is no code page to change.
    /// </returns>
    public static Utf8Console? Use()
    {
        try
        {
            return OperatingSystem.IsWindows() ? new Utf8Console() : null;
        }
        catch (IOException)
        {
            // There is no console.
            return null;
        }
    }

    public void Dispose() => Console.OutputEncoding = original;
}
