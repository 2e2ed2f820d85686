namespace ParallelTestSdk.Core.Progress;

/// <summary>Prints a run's lines, and shows its latest frame below them.</summary>
internal interface IDisplay
{
    /// <summary>Prints those of the lines that are text, and remembers the last that is a frame.</summary>
    void Print(IEnumerable<string> lines);

    void Draw();

    /// <summary>Makes room for someone else's lines.</summary>
    void Erase();
}
