using System.Runtime.InteropServices;

namespace ParallelTestSdk.Benchmarks.Mutations;

/// <summary>Gives files other content, until it is disposed or the program is told to end.</summary>
internal sealed class FileSwap : IDisposable
{
    private readonly List<(string Path, byte[] Bytes, DateTime Written)> originals = [];
    private readonly PosixSignalRegistration[] signals;

    public FileSwap(Dictionary<string, byte[]> files)
    {
        signals =
        [
            PosixSignalRegistration.Create(PosixSignal.SIGINT, _ => Restore()),
            PosixSignalRegistration.Create(PosixSignal.SIGTERM, _ => Restore()),
        ];
        lock (originals)
        {
            foreach (var (path, bytes) in files)
            {
                originals.Add((path, File.ReadAllBytes(path), File.GetLastWriteTimeUtc(path)));
                Replace(path, bytes);
            }
        }
    }

    public void Dispose()
    {
        Restore();
        Array.ForEach(signals, signal => signal.Dispose());
    }

    /// <summary>A host that is still ending may have the old file mapped, so that one is not written into.</summary>
    private static void Replace(string path, byte[] bytes)
    {
        File.Delete(path);
        File.WriteAllBytes(path, bytes);
    }

    private void Restore()
    {
        lock (originals)
        {
            foreach (var (path, bytes, written) in originals)
            {
                Replace(path, bytes);
                File.SetLastWriteTimeUtc(path, written);
            }

            originals.Clear();
        }
    }
}
