using ParallelTestSdk.Core.Watching;

namespace ParallelTestSdk.Tool.Watch;

/// <summary>Starts rounds, and keeps the next one parked.</summary>
internal sealed class Rounds(WatchRequest request, string watchFolder, SetUps setUps) : IDisposable
{
    private static readonly TimeSpan MaxWaitForWarmUp = TimeSpan.FromSeconds(10);

    private Round? parked;
    private int count;

    /// <summary>Does nothing if a round is parked already, or the workers' variables are not known yet.</summary>
    public void Park(List<TestProject> projects)
    {
        if (parked is null && setUps.AreReadyFor(projects))
        {
            parked = Start(RoundKind.Affected, projects);
        }
    }

    /// <summary>The parked round must not read what a build is writing.</summary>
    public void AnnounceBuild()
    {
        if (parked?.AnnounceBuild(MaxWaitForWarmUp) == false)
        {
            DropParked();
        }
    }

    public void DropParked()
    {
        parked?.Dispose();
        parked = null;
    }

    /// <returns>The parked round, which must be of this kind, or else a new one.</returns>
    public Round Take(RoundKind kind, List<TestProject> projects)
    {
        // Ctrl+C or a file that the build was writing may have ended it.
        if (parked is { ExitCode.IsCompleted: true })
        {
            DropParked();
        }

        var round = parked ?? Start(kind, projects);
        parked = null;
        return round;
    }

    public void Dispose() => DropParked();

    private Round Start(RoundKind kind, List<TestProject> projects)
    {
        var folder = new WatchRound(Directory.CreateDirectory(Path.Combine(watchFolder, $"round-{++count}")).FullName);
        setUps.HandTo(folder, projects);
        return new Round(folder, request.Test(kind, folder));
    }
}
