using System.Text;

namespace ParallelTestSdk.Core.Progress;

/// <summary>
/// Prints lines, and keeps the last frame below them. The cursor waits at the frame's first row, so whoever else
/// prints carries on from the last real line, and a run that is killed leaves the terminal in no special mode.
/// </summary>
/// <param name="size">The window's columns and rows, which may change.</param>
internal sealed class Screen(TextWriter output, Func<(int Width, int Height)> size, bool colour) : IDisplay
{
    private const string EraseBelow = "\e[J";
    private const string EraseRestOfRow = "\e[K";

    private Frame? frame;
    private string drawnPicture = "";

    public void Print(IEnumerable<string> lines)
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
        if (frame is null)
        {
            return;
        }

        var (width, height) = size();
        if (width <= 0 || height <= 0)
        {
            return;
        }

        // Each row overwrites the old one and erases what is left of it. Erasing the whole frame first would flicker.
        var rows = frame.Rows(width, height, colour);
        var cursorToFirstRow = rows.Count > 1 ? $"\e[{rows.Count - 1}A\r" : "\r";
        var picture = string.Join(EraseRestOfRow + "\r\n", rows) + EraseBelow + cursorToFirstRow;
        if (picture != drawnPicture)
        {
            // It is one write, so that nobody else's line lands inside it.
            drawnPicture = picture;
            output.Write(picture);
        }
    }

    public void Erase()
    {
        if (drawnPicture.Length > 0)
        {
            drawnPicture = "";
            output.Write(EraseBelow);
        }
    }
}
