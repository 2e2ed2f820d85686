using System.Text;
using System.Text.Unicode;

namespace ParallelTestSdk.Runner.Processes;

/// <summary>
/// Keeps the end of a process's output, and also its beginning, where a stack overflow is announced. Any thread may
/// use it.
/// </summary>
internal sealed class OutputExcerpt
{
    private const int MaxHeadBytes = 1024;
    private const int MaxTailBytes = 4096;

    private readonly object gate = new();
    private readonly List<byte> head = [];
    private readonly List<byte> tail = [];
    private long totalBytes;

    public void Append(ReadOnlySpan<byte> bytes)
    {
        lock (gate)
        {
            totalBytes += bytes.Length;
            var forHead = Math.Min(bytes.Length, MaxHeadBytes - head.Count);
            head.AddRange(bytes[..forHead]);
            tail.AddRange(bytes[forHead..]);
            tail.RemoveRange(0, Math.Max(0, tail.Count - MaxTailBytes));
        }
    }

    public string Text()
    {
        lock (gate)
        {
            var gap = totalBytes > head.Count + tail.Count ? "\n[...]\n"u8 : [];
            return Decode([.. head, .. gap, .. tail]).Trim();
        }
    }

    /// <summary>On Windows some programs write UTF-8, but cmd and .NET use the console's code page.</summary>
    private static string Decode(byte[] bytes)
    {
        var encoding = OperatingSystem.IsWindows() && !Utf8.IsValid(bytes) ? Console.OutputEncoding : Encoding.UTF8;
        return encoding.GetString(bytes);
    }
}
