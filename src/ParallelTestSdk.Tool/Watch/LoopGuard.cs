namespace ParallelTestSdk.Tool.Watch;

/// <summary>
/// Keeps a build or a test that writes into a project's folder from starting rounds for ever. No system says who wrote
/// a file, so one that changes during round after round is taken for their output. A change between rounds is a save.
/// </summary>
internal sealed class LoopGuard
{
    private const int MaxRoundsOfSource = 3;

    /// <summary>For a source that the user is known to edit, perhaps with an editor that saves as they type.</summary>
    private const int MaxRoundsOfSavedSource = 20;

    /// <summary>For all files together, since output may have another name and folder each time.</summary>
    private const int MaxRoundsWithoutUser = 50;

    private readonly HashSet<string> saved = [];
    private readonly HashSet<string> changedInRound = [];

    /// <summary>For each file, the number of rounds in a row during which it has changed.</summary>
    private readonly Dictionary<string, int> streaks = [];

    /// <summary>A round has been started for other files than sources, and the user has done nothing since.</summary>
    private bool hasFollowedUp;
    private bool followsUp;
    private int roundsWithoutUser;

    /// <summary>The files whose changes during this round were ignored.</summary>
    public SortedSet<string> Ignored { get; } = new(StringComparer.Ordinal);

    /// <summary>Call it for a change between rounds.</summary>
    public void NoteSave(FileChange change)
    {
        saved.Add(change.Path);
        streaks.Remove(change.Path);
        NoteUser();
    }

    public void NoteUser() => (hasFollowedUp, roundsWithoutUser) = (false, 0);

    /// <summary>Whether a change during a round calls for another round.</summary>
    public bool Counts(FileChange change)
    {
        var key = KeyOf(change);
        if (changedInRound.Add(key))
        {
            streaks[key] = streaks.GetValueOrDefault(key) + 1;
        }

        var counts = streaks[key] <= MaxRounds(change) && roundsWithoutUser < MaxRoundsWithoutUser;
        followsUp |= counts && change.Kind == FileKind.Other;
        if (!counts)
        {
            Ignored.Add(change.Path);
        }

        return counts;
    }

    /// <param name="completed">A cancelled round may not have come to the point where it writes a file.</param>
    public void EndRound(bool completed)
    {
        if (completed)
        {
            foreach (var key in streaks.Keys.Except(changedInRound).ToList())
            {
                streaks.Remove(key);
            }
        }

        roundsWithoutUser++;
        hasFollowedUp = followsUp;
        followsUp = false;
        changedInRound.Clear();
        Ignored.Clear();
    }

    /// <summary>Output may have a new name each time, so new files of one folder and extension count as one.</summary>
    private static string KeyOf(FileChange change) =>
        change.Existed
            ? change.Path
            : Path.Combine(Path.GetDirectoryName(change.Path)!, "*" + Path.GetExtension(change.Path));

    private int MaxRounds(FileChange change)
    {
        if (change.Kind == FileKind.Other)
        {
            return hasFollowedUp ? 0 : 1;
        }

        return saved.Contains(change.Path) ? MaxRoundsOfSavedSource : MaxRoundsOfSource;
    }
}
