using System.Text;
using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.Host;

/// <summary>
/// Appends to a host's journal, which the core's <c>JournalReader</c> reads. A record is a letter for its kind, a time
/// and its fields. Each record is flushed to the operating system at once, so that a crash cannot lose it.
/// </summary>
/// <remarks>
/// No member throws, since a full disk must not fail the user's tests. A journal that cannot be written is removed:
/// one that breaks off would show a test that never ends.
/// </remarks>
internal sealed class JournalWriter : IDisposable
{
    // The outcomes of a test, which are the values of the core's Outcome.
    public const byte Passed = 0;
    public const byte Failed = 1;
    public const byte Skipped = 2;

    private const char OpenedRecord = 'O';
    private const char ClosedRecord = 'C';
    private const char ChildExitedRecord = 'X';
    private const char ChildCountRecord = 'K';
    private const char UsageRecord = 'U';
    private const char AdapterRecord = 'A';
    private const char TestStartedRecord = 'S';
    private const char TestEndedRecord = 'E';

    private readonly object gate = new();
    private readonly string path;
    private Uri? lastAdapter;

    /// <summary>Null once the journal is closed or a write has failed. Later records are dropped.</summary>
    private BinaryWriter? writer;

    public JournalWriter(string path)
    {
        this.path = path;
        try
        {
            writer = new BinaryWriter(
                new FileStream(path, FileMode.Append, FileAccess.Write, FileShare.ReadWrite | FileShare.Delete),
                new UTF8Encoding(encoderShouldEmitUTF8Identifier: false)
            );
        }
        catch (Exception error)
        {
            GiveUp(error);
        }
    }

    public void Opened() => Append(OpenedRecord, _ => { });

    public void Closed() => Append(ClosedRecord, _ => { });

    public void ChildExited(int exitCode) => Append(ChildExitedRecord, fields => fields.Write(exitCode));

    public void ChildCount(int running) => Append(ChildCountRecord, fields => fields.Write(running));

    public void Usage(double cpuSeconds, long memoryBytes) => Append(UsageRecord, fields =>
        {
            fields.Write(cpuSeconds);
            fields.Write(memoryBytes);
        });

    public void Started(Uri adapter, Guid id, string fullName, string displayName)
    {
        lock (gate)
        {
            // An adapter's record applies to all the tests that follow it.
            if (adapter.OriginalString != lastAdapter?.OriginalString)
            {
                lastAdapter = adapter;
                Append(AdapterRecord, fields => fields.Write(adapter.OriginalString));
            }

            Append(TestStartedRecord, fields =>
            {
                fields.Write(id.ToByteArray());
                fields.Write(fullName);
                fields.Write(displayName);
            });
        }
    }

    /// <param name="outcome"><see cref="Passed"/>, <see cref="Failed"/> or <see cref="Skipped"/>.</param>
    public void Ended(Guid id, byte outcome) => Append(TestEndedRecord, fields =>
        {
            fields.Write(id.ToByteArray());
            fields.Write(outcome);
        });

    public void Dispose()
    {
        lock (gate)
        {
            try
            {
                writer?.Dispose();
            }
            catch (Exception error)
            {
                // After a failed write, closing tries that write again. The file is closed all the same.
                DiagnosticLog.Swallowed(error);
            }

            writer = null;
        }
    }

    private void Append(char kind, Action<BinaryWriter> writeFields)
    {
        lock (gate)
        {
            if (writer is null)
            {
                return;
            }

            try
            {
                var seconds = JournalClock.Now;
                writer.Write((byte)kind);
                writer.Write(seconds);
                writeFields(writer);
                writer.Flush();
            }
            catch (Exception error)
            {
                GiveUp(error);
            }
        }
    }

    private void GiveUp(Exception cause)
    {
        DiagnosticLog.Swallowed(cause);
        Dispose();
        try
        {
            File.Delete(path);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            DiagnosticLog.Swallowed(error);
        }
    }
}
