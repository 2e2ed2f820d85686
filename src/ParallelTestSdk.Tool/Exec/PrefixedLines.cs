using System.Text;

namespace ParallelTestSdk.Tool.Exec;

/// <summary>Passes a process's output on in whole lines, so that those of several processes do not mix.</summary>
internal sealed class PrefixedLines(string prefix, TextWriter target) : Stream
{
    private const int LongestLine = 1 << 20;

    private readonly Decoder decoder = Console.OutputEncoding.GetDecoder();
    private readonly StringBuilder line = new();

    public override bool CanRead => false;

    public override bool CanSeek => false;

    public override bool CanWrite => true;

    public override long Length => throw new NotSupportedException();

    public override long Position
    {
        get => throw new NotSupportedException();
        set => throw new NotSupportedException();
    }

    public override void Write(byte[] buffer, int offset, int count)
    {
        lock (target)
        {
            var text = new char[decoder.GetCharCount(buffer, offset, count)];
            foreach (var letter in text.AsSpan(0, decoder.GetChars(buffer, offset, count, text, 0)))
            {
                if (letter == '\n' || (line.Append(letter).Length >= LongestLine && !char.IsHighSurrogate(letter)))
                {
                    EndLine();
                }
            }
        }
    }

    public override void Flush()
    {
        lock (target)
        {
            if (line.Length > 0)
            {
                EndLine();
            }
        }
    }

    public override int Read(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    protected override void Dispose(bool disposing)
    {
        Flush();
        base.Dispose(disposing);
    }

    private void EndLine()
    {
        target.WriteLine(prefix + line.ToString().TrimEnd('\r'));
        line.Clear();
    }
}
