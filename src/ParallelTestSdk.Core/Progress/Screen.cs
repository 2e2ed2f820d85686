using System.Text;

namespace ParallelTestSdk.Core.Progress;

/// <summary>
/// Prints lines, and keeps the last frame below them. The cursor waits at the frame's first row, so whoever else
/// prints carries on from the last real line, and a run that is killed leaves the terminal in no special mode.
/// </summary>
/// <param name="size">The window's columns and rows, which may change.</param>
internal sealed class Screen(TextWriter output, Func<(int Width, int Height)> size, bool colour)
{
    private const string EraseBelow = "\e[J";

    private Frame? frame;
    private string drawn = "";

    /// <summary>Prints those of the lines that are text, and remembers the last that is a frame.</summary>
    public void Take(IEnumerable<string> lines)
    {
        var text = new StringBuilder();
        foreach (var line in lines)
        {
            if (Frame.IsFrame(line))
            {
                frame = Frame.Decode(line);
            }
            else
            {
                text.Append(line).Append(output.NewLine);
            }
        }

        if (text.Length > 0 || frame is null)
        {
            Erase();
            output.Write(text.ToString());
        }
    }

    public void Draw()
    {
        var (width, height) = frame is null ? default : size();
        if (frame is null || width <= 0 || height <= 0)
        {
            return;
        }

        // One write, so that nobody's line lands inside it. Each row erases its own rest, which does not flicker.
        var rows = frame.Rows(width, height, colour);
        var picture =
            string.Join("\e[K\r\n", rows) + EraseBelow + (rows.Count > 1 ? $"\e[{rows.Count - 1}A" : "") + "\r";
        if (picture != drawn)
        {
            output.Write(drawn = picture);
        }
    }

    /// <summary>Makes room for someone else's lines.</summary>
    public void Erase()
    {
        if (drawn.Length > 0)
        {
            drawn = "";
            output.Write(EraseBelow);
        }
    }
}
