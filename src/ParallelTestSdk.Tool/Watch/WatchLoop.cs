using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Tool.Watch;

/// <summary>Builds, sets up and tests, round after round. It all happens on one thread.</summary>
internal sealed class WatchLoop : IDisposable
{
    private const string Keys = "Keys: a all tests, f failures, r again, s set up again, q quit.";

    private readonly SetUps setUps;
    private readonly Inbox inbox;
    private readonly WatchConsole console;
    private readonly Triggers triggers;
    private readonly Builds builds;
    private readonly Rounds rounds;

    /// <summary>Null while the projects must be read.</summary>
    private Workspace? workspace;
    private bool passed;

    public WatchLoop(WatchRequest request, string folder, SetUps setUps, Inbox inbox, WatchConsole console)
    {
        this.setUps = setUps;
        this.inbox = inbox;
        this.console = console;
        triggers = new Triggers(inbox);
        builds = new Builds(request, folder, triggers, console);
        rounds = new Rounds(request, folder, setUps);
    }

    /// <returns>The last verdict, when the user has quit. False if there was none.</returns>
    public bool Run()
    {
        triggers.Next.Press('r');
        while (triggers.WaitForNext() is { } next)
        {
            var verdict = RunRound(next);
            if (verdict is not null)
            {
                Report(verdict);
            }
            else if (!triggers.IsQuitting)
            {
                console.Say("cancelled, to start over");
            }

            triggers.EndRound(completed: verdict is not null);
            if (verdict is not null && !triggers.Next.IsDue)
            {
                ParkNextRound();
                console.Say($"waiting for a save. {Keys}");
            }
        }

        return passed;
    }

    public void Dispose()
    {
        using (triggers)
        using (builds)
        {
            rounds.Dispose();
        }
    }

    /// <returns>Null if the round was cancelled.</returns>
    private Verdict? RunRound(NextRound next)
    {
        console.Pass("");
        console.Say(next.Describe());
        if (!next.SuitsParkedRound)
        {
            rounds.DropParked();
        }

        if (next.RedoesSetUps)
        {
            setUps.TearDown();
        }

        if (next.ReadsProjects || workspace is null)
        {
            rounds.DropParked();
            workspace = builds.ReadProjects();
        }

        if (workspace is null)
        {
            return FailureUnlessCancelled("the projects cannot be read or restored");
        }

        if (next.SuitsParkedRound)
        {
            ParkNextRound();
        }

        rounds.AnnounceBuild();
        if (!builds.Build(workspace, next.Changes))
        {
            return FailureUnlessCancelled("the build has errors");
        }

        var isSetUp = setUps.Update(workspace.Tested, inbox.Quitting);
        triggers.Gather();
        return isSetUp && !triggers.IsCancelled ? Test(next, workspace) : FailureUnlessCancelled("a set-up failed");
    }

    private Verdict? FailureUnlessCancelled(string why) => triggers.IsCancelled ? null : new(Passed: false, $": {why}");

    private Verdict? Test(NextRound next, Workspace projects)
    {
        setUps.ResetTestLibrary();
        var releasedAt = DateTimeOffset.UtcNow;
        using var round = rounds.Take(next.Kind, projects.Tested);
        round.Release(console.Pass);
        if (!triggers.WaitFor(round.ExitCode))
        {
            return null;
        }

        var seconds = Duration.Format(next.Seconds);

        // Without the package, a project's tests are in no saved run.
        var counts = projects.AllUsePackage ? RoundSummary.Counts(projects.Tested, releasedAt) : "";
        return new Verdict(
            round.ExitCode.Result == 0,
            counts.Length > 0 ? $" in {seconds}: {counts}" : $" in {seconds}"
        );
    }

    private void ParkNextRound()
    {
        // A test project in which the package has no part would not wait for the build.
        if (workspace is { AllUsePackage: true, IsBuilt: true })
        {
            rounds.Park(workspace.Tested);
        }
    }

    private void Report(Verdict verdict)
    {
        if (triggers.Ignored.Count > 0)
        {
            var names = Words.FirstFew([.. triggers.Ignored.Select(ShortPath.Of)]);
            console.Say($"not starting over for {names}, which the rounds seem to write. Press r if you did.");
        }

        passed = verdict.Passed;
        console.SayVerdict(passed, (passed ? "PASSED" : "FAILED") + verdict.Details);
    }

    private sealed record Verdict(bool Passed, string Details);
}
