using ParallelTestSdk.Core.Files;

namespace ParallelTestSdk.Core.Progress;

/// <summary>
/// Reads the lines that a run leaves for the console, and names their project. It keeps the closing lines back, so that
/// they can be printed together, after the platform's own account of the failures.
/// </summary>
internal sealed class RunLines(RunFolder folder, ProjectLabel label)
{
    /// <summary>The lines after this one are the closing lines.</summary>
    public const string StartOfClosing = "\u0002";

    private readonly object gate = new();
    private readonly GrowingFile file = new(folder.Console);
    private readonly List<string> closing = [];
    private bool isClosing;

    /// <summary>Whether a line is for the user, and not a signal to whoever prints.</summary>
    public static bool IsText(string line) => line != StartOfClosing && !Frame.IsFrame(line);

    /// <summary>The lines and frames that have come since the last call, and are to be shown now.</summary>
    public List<string> ReadNew()
    {
        lock (gate)
        {
            var live = new List<string>();
            foreach (var line in file.ReadNew().Split(["\r\n", "\n"], StringSplitOptions.None)[..^1])
            {
                if (line == StartOfClosing)
                {
                    isClosing = true;
                }
                else if (isClosing && IsText(line))
                {
                    AddClosing(line);
                }
                else
                {
                    live.Add(label.AddTo(line));
                }
            }

            return live;
        }
    }

    public void AddClosing(string line)
    {
        lock (gate)
        {
            closing.Add(label.AddTo(line) + Environment.NewLine);
        }
    }

    /// <summary>The closing lines that have been read or added, each with its line end.</summary>
    public string ClosingText()
    {
        lock (gate)
        {
            return string.Concat(closing);
        }
    }
}
