using System.IO.Compression;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.SavedRuns;

namespace ParallelTestSdk.Core.SharedQueue;

/// <summary>An entry of a queue's log: one line of JSON and, for results, a saved run of their lease in gzip.</summary>
/// <param name="Kind">A reader skips those that it does not know.</param>
internal sealed record LogEntry(string Kind, string Node)
{
    public const string Results = "results";
    public const string Failing = "failing";
    public const string Fault = "fault";
    public const string Silent = "silent";
    public const string Rerun = "rerun";

    public string? Test { get; init; }

    public string? Text { get; init; }

    /// <summary>The lease's units, and which of their earlier results give way.</summary>
    public IReadOnlyList<UnitPart> Replaces { get; init; } = [];

    /// <summary>The run was stopped before all of the lease had run.</summary>
    public bool Cut { get; init; }

    /// <summary>The unit of each result.</summary>
    public IReadOnlyList<int> Units { get; init; } = [];

    /// <summary>The method of each result, by the <see cref="MethodTable"/>.</summary>
    public IReadOnlyList<int> Methods { get; init; } = [];

    public static (LogEntry Entry, SavedRun? Run) Unpack(byte[] bytes)
    {
        var end = Array.IndexOf(bytes, (byte)'\n');
        var entry = QueueJson.Read<LogEntry>(end < 0 ? bytes : bytes.AsSpan(0, end));
        if (entry.Kind != Results)
        {
            return (entry, null);
        }

        using var unpacked = new GZipStream(
            new MemoryStream(bytes, end + 1, bytes.Length - end - 1),
            CompressionMode.Decompress
        );
        var run = RunReader.Read(unpacked, "the queue's log");
        return run.Finished && run.Results.Count == entry.Units.Count && run.Results.Count == entry.Methods.Count
            ? (entry, run)
            : throw new InvalidDataException("An entry lacks some of its results.");
    }

    public byte[] Pack(RunIdentity identity, IReadOnlyList<RunEvent> events)
    {
        var bytes = new MemoryStream();
        bytes.Write(QueueJson.Write(this));
        bytes.WriteByte((byte)'\n');
        using (var packed = new GZipStream(bytes, CompressionLevel.Optimal))
        using (var writer = new RunWriter([packed], identity, TimeProvider.System))
        {
            // The log has the faults as entries of their own, which a re-run leaves behind.
            foreach (var happened in events.Where(happened => happened is not (RunFailed or AttemptFailed)))
            {
                writer.On(happened);
            }

            writer.On(new RunFinished(Cancelled: false) { At = events.Count > 0 ? events[^1].At : 0 });
        }

        return bytes.ToArray();
    }
}
