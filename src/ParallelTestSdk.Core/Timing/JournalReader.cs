using ParallelTestSdk.Core.Discovery;

namespace ParallelTestSdk.Core.Timing;

/// <summary>Gives the test that a host names by its adapter, id, full name and display name.</summary>
internal delegate TestEntry IdentifyTest(string adapter, string id, string fullName, string displayName);

/// <summary>Follows the file that the data collector's <c>JournalWriter</c> appends to.</summary>
internal sealed class JournalReader(string path, IdentifyTest identify)
{
    private readonly Dictionary<Guid, TestSpan> running = [];
    private readonly HostJournal journal = new();
    private string adapter = "";
    private long position;

    /// <summary>Takes in what was written since the last call.</summary>
    public HostJournal Read()
    {
        if (!File.Exists(path))
        {
            return journal;
        }

        using var file = new FileStream(
            path,
            FileMode.Open,
            FileAccess.Read,
            FileShare.ReadWrite | FileShare.Delete,
            1 << 16
        )
        {
            Position = position,
        };
        using var reader = new BinaryReader(file);
        try
        {
            for (var length = file.Length; position < length; position = file.Position)
            {
                ReadRecord(reader);
            }
        }
        catch (EndOfStreamException)
        {
            // The rest of this record comes with the next read, or never if the host died.
        }

        return journal;
    }

    private void ReadRecord(BinaryReader reader)
    {
        var (kind, at) = ((char)reader.ReadByte(), reader.ReadDouble());
        switch (kind)
        {
            case 'O':
                journal.Opened ??= at;
                break;
            case 'C':
                journal.Closed = at;
                break;
            case 'A':
                adapter = reader.ReadString();
                break;
            case 'X':
                journal.ChildExit = (at, reader.ReadInt32());
                break;
            case 'K':
                journal.CountChildren(reader.ReadInt32());
                break;
            case 'U':
                journal.Usage.Add(new(at, reader.ReadDouble(), reader.ReadInt64()));
                break;
            case 'S':
                var id = ReadId(reader);
                var span = new TestSpan(identify(adapter, id.ToString(), reader.ReadString(), reader.ReadString()), at);
                journal.Tests.Add(span);
                journal.ChecksWithoutChild = 0;
                running[id] = span;
                break;
            case 'E':
                End(ReadId(reader), (Outcome)reader.ReadByte(), at);
                break;
            default:
                throw new InvalidDataException($"{path} is not a host's journal.");
        }
    }

    private void End(Guid id, Outcome outcome, double at)
    {
        if (running.Remove(id, out var span))
        {
            (span.End, span.Outcome) = (at, outcome);
        }
    }

    private static Guid ReadId(BinaryReader reader)
    {
        Span<byte> bytes = stackalloc byte[16];
        reader.BaseStream.ReadExactly(bytes);
        return new(bytes);
    }
}
