namespace ParallelTestSdk.Core.Progress;

/// <summary>
/// Shows frames in the row that MSBuild's terminal logger keeps for a running project. VSTest's task reads our output,
/// and turns a line that reports a passed or a skipped test into that row's text. Neither counts such a line as a test.
/// </summary>
/// <param name="columns">The room in the row. The terminal logger shows none of a text that is longer.</param>
internal sealed class StatusRow(TextWriter output, int columns) : IDisplay
{
    private const string Separator = "||||";

    private Frame? frame;
    private bool hasCoordinator;
    private int results;
    private int failures;
    private string drawnLine = "";

    public void Print(IEnumerable<string> lines)
    {
        foreach (var line in lines)
        {
            if (Frame.IsFrame(line))
            {
                // The row cannot be removed, so at the end it keeps the last frame.
                frame = Frame.Decode(line) ?? frame;
                hasCoordinator = true;
            }
            else
            {
                output.WriteLine(line);
            }
        }
    }

    /// <summary>A run in the platform's own host sends no frames, so the row counts its results.</summary>
    public void CountResult(bool failed)
    {
        if (hasCoordinator)
        {
            return;
        }

        results++;
        failures += failed ? 1 : 0;
        frame = new Frame(ProgressReport.Counts(results, total: 0, failures), Percent: 0, failures > 0, Workers: []);
    }

    public void Draw()
    {
        if (frame is null)
        {
            return;
        }

        // The first field is green for a passed test and yellow for a skipped one. The last two are time and output.
        var (bar, text) = frame.OneRow(columns, withBar: hasCoordinator);
        var kind = frame.HasFailures ? "test-skipped" : "test-passed";
        var line = string.Join(Separator, "", kind, bar, WithoutSpecialCharacters(text), "0", "");
        if (line != drawnLine)
        {
            drawnLine = line;
            output.WriteLine(line);
        }
    }

    public void Erase()
    {
        // The terminal logger does that itself.
    }

    /// <summary>VSTest's versions escape these in different ways.</summary>
    private static string WithoutSpecialCharacters(string text) => text.Replace('|', '_').Replace('%', '_');
}
