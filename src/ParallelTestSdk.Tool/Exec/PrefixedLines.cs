using System.Text;

namespace ParallelTestSdk.Tool.Exec;

/// <summary>Passes a process's output on in whole lines, so that those of several processes do not mix.</summary>
internal sealed class PrefixedLines(string prefix, TextWriter target) : Stream
{
    private const int MaxLineLength = 1 << 20;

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
            var length = decoder.GetChars(buffer, offset, count, text, charIndex: 0);
            foreach (var letter in text.AsSpan(0, length))
            {
                Append(letter);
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

    private void Append(char letter)
    {
        if (letter == '\n')
        {
            EndLine();
            return;
        }

        line.Append(letter);

        // An endless line is cut, but not between the halves of a surrogate pair.
        if (line.Length >= MaxLineLength && !char.IsHighSurrogate(letter))
        {
            EndLine();
        }
    }

    private void EndLine()
    {
        target.WriteLine(prefix + line.ToString().TrimEnd('\r'));
        line.Clear();
    }
}
