namespace ParallelTestSdk.Tool.Watch;

/// <summary>Gathers saves and keys into the next round while the watch waits, be it for them or for its work.</summary>
internal sealed class Triggers(Inbox inbox) : IDisposable
{
    private readonly LoopGuard guard = new();
    private SaveDetector? saves;

    public NextRound Next { get; private set; } = new();

    public bool IsQuitting => inbox.Quitting.IsCancellationRequested;

    /// <summary>The round that is running has become pointless.</summary>
    public bool IsCancelled => Next.Interrupts || IsQuitting;

    /// <inheritdoc cref="LoopGuard.Ignored"/>
    public IReadOnlyCollection<string> Ignored => guard.Ignored;

    public void Watch(WatchScope scope)
    {
        using var previous = saves;
        saves = new SaveDetector(scope, inbox.Wake, previous);
    }

    /// <returns>Null if the user quits.</returns>
    public NextRound? WaitForNext()
    {
        while (!Next.IsDue && !IsQuitting)
        {
            Sleep();
            Gather(isInRound: false);
        }

        var due = Next;
        Next = new NextRound();
        return IsQuitting ? null : due;
    }

    /// <returns>False if a save or a key has made the work pointless, whether it has ended or not.</returns>
    public bool WaitFor(Task work)
    {
        work.ContinueWith(_ => inbox.Wake(), TaskScheduler.Default);
        var hasEnded = false;
        while (!hasEnded && !IsCancelled)
        {
            Sleep();

            // The last look comes after the end, so that all that the work wrote is put down to this round.
            hasEnded = work.IsCompleted;
            Gather(isInRound: true);
        }

        return !IsCancelled;
    }

    /// <summary>Looks at the files now, during a round.</summary>
    public void Gather() => Gather(isInRound: true);

    /// <inheritdoc cref="LoopGuard.EndRound"/>
    public void EndRound(bool completed) => guard.EndRound(completed);

    public void Dispose() => saves?.Dispose();

    private void Sleep() => inbox.Sleep(saves?.ScanInterval ?? Timeout.InfiniteTimeSpan);

    private void Gather(bool isInRound)
    {
        foreach (var change in saves?.Take() ?? [])
        {
            if (!isInRound)
            {
                guard.NoteSave(change);
            }

            if (!isInRound || guard.Counts(change))
            {
                Next.Add(change);
            }
        }

        while (inbox.TryTakeKey(out var key))
        {
            if (Next.Press(key))
            {
                guard.NoteUser();
            }
        }
    }
}
