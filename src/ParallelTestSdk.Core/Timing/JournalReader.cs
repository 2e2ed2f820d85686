using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Logging;

namespace ParallelTestSdk.Core.Timing;

/// <summary>Gives the test that a host names by its adapter, id, full name and display name.</summary>
internal delegate TestEntry IdentifyTest(string adapter, string id, string fullName, string displayName);

/// <summary>Follows the file that the data collector's <c>JournalWriter</c> appends to.</summary>
internal sealed class JournalReader(string path, IdentifyTest identify)
{
    private const int BufferBytes = 64 * 1024;
    private const int GuidBytes = 16;

    private readonly Dictionary<Guid, TestSpan> running = [];
    private readonly HostJournal journal = new();
    private string adapter = "";

    /// <summary>The end of the last whole record that was read.</summary>
    private long position;

    /// <summary>Takes in what was written since the last call.</summary>
    /// <returns>An empty journal if the file cannot be read, or its host failed to write and removed it.</returns>
    public HostJournal Read()
    {
        try
        {
            return File.Exists(path) ? ReadNewRecords() : new HostJournal();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or InvalidDataException)
        {
            DiagnosticLog.Swallowed(error);
            return new HostJournal();
        }
    }

    private HostJournal ReadNewRecords()
    {
        using var file = new FileStream(
            path,
            FileMode.Open,
            FileAccess.Read,
            FileShare.ReadWrite | FileShare.Delete,
            BufferBytes
        )
        {
            Position = position,
        };
        using var reader = new BinaryReader(file);
        try
        {
            var length = file.Length;
            while (position < length)
            {
                ReadRecord(reader);
                position = file.Position;
            }
        }
        catch (EndOfStreamException)
        {
            // This is expected, so it is not logged. The rest of the record comes later, or never if the host died.
        }

        return journal;
    }

    /// <summary>Each record is read whole before it changes anything, since a partial one is read again.</summary>
    private void ReadRecord(BinaryReader reader)
    {
        var kind = (char)reader.ReadByte();
        var at = reader.ReadDouble();
        switch (kind)
        {
            case RecordKind.Opened:
                journal.Opened ??= at;
                break;
            case RecordKind.Closed:
                journal.Closed = at;
                break;
            case RecordKind.Adapter:
                adapter = reader.ReadString();
                break;
            case RecordKind.ChildExited:
                journal.ChildExit = (at, reader.ReadInt32());
                break;
            case RecordKind.ChildCount:
                journal.CountChildren(reader.ReadInt32());
                break;
            case RecordKind.Usage:
                journal.Usage.Add(new UsageSample(at, CpuSeconds: reader.ReadDouble(), Bytes: reader.ReadInt64()));
                break;
            case RecordKind.TestStarted:
                ReadTestStart(reader, at);
                break;
            case RecordKind.TestEnded:
                ReadTestEnd(reader, at);
                break;
            default:
                throw new InvalidDataException($"{path} is not a host's journal.");
        }
    }

    private void ReadTestStart(BinaryReader reader, double at)
    {
        var id = ReadId(reader);
        var fullName = reader.ReadString();
        var displayName = reader.ReadString();
        var span = new TestSpan(identify(adapter, id.ToString(), fullName, displayName), at);
        journal.Tests.Add(span);
        journal.ChecksWithoutChild = 0;
        running[id] = span;
    }

    private void ReadTestEnd(BinaryReader reader, double at)
    {
        var id = ReadId(reader);
        var outcome = (Outcome)reader.ReadByte();
        if (running.Remove(id, out var span))
        {
            span.End = at;
            span.Outcome = outcome;
        }
    }

    private static Guid ReadId(BinaryReader reader)
    {
        Span<byte> bytes = stackalloc byte[GuidBytes];
        reader.BaseStream.ReadExactly(bytes);
        return new Guid(bytes);
    }

    /// <summary>The first byte of a record.</summary>
    private static class RecordKind
    {
        public const char Opened = 'O';
        public const char Closed = 'C';
        public const char Adapter = 'A';
        public const char ChildExited = 'X';
        public const char ChildCount = 'K';
        public const char Usage = 'U';
        public const char TestStarted = 'S';
        public const char TestEnded = 'E';
    }
}
