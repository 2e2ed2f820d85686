using System.Text;

namespace ParallelTestSdk.TestLogger;

/// <summary>
/// Prints the lines that the coordinator appends to a file. Only what a logger prints shows both with and without
/// MSBuild's terminal logger.
/// </summary>
internal sealed class ConsoleTail(string path, TextWriter output) : IDisposable
{
    private readonly object gate = new();
    private Timer? timer;
    private long printed;

    public void Follow() => timer ??= new(_ => Print(), null, 0, 100);

    public void Dispose()
    {
        timer?.Dispose();
        Print();
    }

    private void Print()
    {
        lock (gate)
        {
            try
            {
                if (new FileInfo(path) is not { Exists: true } file || file.Length == printed)
                {
                    return;
                }

                using var stream = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete) { Position = printed };
                var bytes = new byte[stream.Length - printed];
                stream.ReadExactly(bytes);
                var whole = Array.LastIndexOf(bytes, (byte)'\n') + 1;
                printed += whole;
                output.Write(Encoding.UTF8.GetString(bytes, 0, whole));
            }
            catch (IOException)
            {
                // The run's folder has been removed.
            }
        }
    }
}
