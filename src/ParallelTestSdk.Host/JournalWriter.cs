using System.Diagnostics;
using System.Text;

namespace ParallelTestSdk.Host;

/// <summary>
/// Appends to a host's journal, which the core's <c>JournalReader</c> reads. Each record is a kind, a time and its
/// fields, and is handed to the system at once so that a crash cannot lose it.
/// </summary>
internal sealed class JournalWriter(string path) : IDisposable
{
    private readonly BinaryWriter writer = new(
        new FileStream(path, FileMode.Append, FileAccess.Write, FileShare.ReadWrite | FileShare.Delete),
        new UTF8Encoding(false)
    );
    private Uri? adapter;
    private bool broken;

    public void Opened() => Append('O', _ => { });

    public void Closed() => Append('C', _ => { });

    public void ChildExited(int code) => Append('X', fields => fields.Write(code));

    public void ChildCount(int running) => Append('K', fields => fields.Write(running));

    public void Usage(double cpuSeconds, long bytes) => Append('U', fields =>
        {
            fields.Write(cpuSeconds);
            fields.Write(bytes);
        });

    public void Started(Uri executor, Guid id, string fullName, string displayName)
    {
        lock (writer)
        {
            if (executor.OriginalString != adapter?.OriginalString)
            {
                adapter = executor;
                Append('A', fields => fields.Write(executor.OriginalString));
            }

            Append('S', fields =>
            {
                fields.Write(id.ToByteArray());
                fields.Write(fullName);
                fields.Write(displayName);
            });
        }
    }

    /// <param name="outcome">0 passed, 1 failed, 2 skipped.</param>
    public void Ended(Guid id, byte outcome) => Append('E', fields =>
        {
            fields.Write(id.ToByteArray());
            fields.Write(outcome);
        });

    public void Dispose()
    {
        lock (writer)
        {
            if (!broken)
            {
                broken = true;
                writer.Dispose();
            }
        }
    }

    private void Append(char kind, Action<BinaryWriter> fields)
    {
        lock (writer)
        {
            try
            {
                if (!broken)
                {
                    writer.Write((byte)kind);
                    writer.Write(Stopwatch.GetTimestamp() / (double)Stopwatch.Frequency);
                    fields(writer);
                    writer.Flush();
                }
            }
            catch (IOException)
            {
                // A full disk costs the times, not the user's tests.
                broken = true;
            }
        }
    }
}
