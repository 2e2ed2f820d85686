using System.Diagnostics;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Tool.Watch;

/// <summary>What the saves and keys since the start of the last round ask of the next.</summary>
internal sealed class NextRound
{
    private long dueSince;

    public List<FileChange> Changes { get; } = [];

    public RoundKind Kind { get; private set; }

    public bool RedoesSetUps { get; private set; }

    public bool IsDue => dueSince != 0;

    /// <summary>The round that is running is out of date. Tests write other files, so those wait for its end.</summary>
    public bool Interrupts { get; private set; }

    public bool ReadsProjects => RedoesSetUps || Changes.Exists(change => change.Kind == FileKind.Project);

    /// <summary>A parked round has its properties and items already, and has read the run settings.</summary>
    public bool SuitsParkedRound =>
        Kind == RoundKind.Affected && !RedoesSetUps && Changes.TrueForAll(change => change.Kind == FileKind.Source);

    /// <summary>Since the last save or key.</summary>
    public double Seconds => Stopwatch.GetElapsedTime(dueSince).TotalSeconds;

    public void Add(FileChange change)
    {
        Changes.Add(change);
        Interrupts |= change.Kind != FileKind.Other;
        dueSince = Stopwatch.GetTimestamp();
    }

    /// <returns>False for a key that means nothing.</returns>
    public bool Press(char key)
    {
        switch (key)
        {
            case 'a':
                Kind = RoundKind.All;
                break;
            case 'f':
                Kind = RoundKind.Failures;
                break;
            case 's':
                RedoesSetUps = true;
                break;
            case 'r':
                break;
            default:
                return false;
        }

        Interrupts = true;
        dueSince = Stopwatch.GetTimestamp();
        return true;
    }

    public string Describe()
    {
        var names = Changes.Select(change => ShortPath.Of(change.Path)).Distinct().ToList();
        var cause = names.Count > 0 ? $"{Words.FirstFew(names)} changed; " : "";
        return cause
            + Kind switch
            {
                RoundKind.All => "building, to run all tests",
                RoundKind.Failures => "building, to run the last failures",
                _ => "building",
            };
    }
}
