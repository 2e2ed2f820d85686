using System.Diagnostics;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Runner.Redis;

namespace ParallelTestSdk.Tool.Report;

/// <summary>How long a report waits, in seconds.</summary>
/// <param name="Idle">While no node is at work.</param>
/// <param name="Projects">How many must have run, or 0 for those that turn up.</param>
internal sealed record WaitLimits(double Timeout, double Idle, int Projects);

/// <summary>A shared run's one verdict.</summary>
/// <param name="Problems">All that fails it outside its tests.</param>
internal sealed record SharedRun(List<SavedRun> Runs, List<string> Problems, List<string> Notes)
{
    public bool Passed => Problems.Count == 0 && !Runs.Exists(run => run.Failures.Any());
}

/// <summary>Waits for all projects of a shared run, and says what happens meanwhile.</summary>
internal sealed class RunWatch(RedisLink link, string runId, Action<string> say, CancellationToken cancellation)
{
    /// <summary>The seconds for which another project of a solution may still turn up, where their number is not given.</summary>
    public const int Gap = 30;

    private const int ProgressEvery = 10;

    private readonly SortedDictionary<string, ProjectWatch> projects = new(StringComparer.Ordinal);
    private readonly Dictionary<string, (string Line, double At)> progress = [];

    public SharedRun Wait(WaitLimits limits)
    {
        var problems = new List<string>();
        try
        {
            problems.AddRange(Follow(limits) is { } gaveUp ? [gaveUp] : []);
        }
        catch (IOException error)
        {
            problems.Add(error.Message);
        }

        problems.AddRange(projects.Values.SelectMany(project => project.Problems()));
        if (projects.Count < Math.Max(1, limits.Projects))
        {
            problems.Add(
                projects.Count == 0
                    ? $"no node has been seen in run '{runId}'"
                    : $"only {projects.Count} of {limits.Projects} projects ran: {Words.Some(projects.Keys, 20)}"
            );
        }

        var notes = projects
            .Values.Select(project => project.Results.MendedByRerun)
            .Where(tests => tests.Count > 0)
            .Select(tests => $"{Words.Count(tests.Count, "test")} passed only in a re-run: {Words.Some(tests, 10)}")
            .ToList();
        if (limits.Projects == 0 && projects.Values.Any(project => project.Status.Several))
        {
            notes.Add(
                $"this covers the projects that started: {Words.Some(projects.Keys, 20)}. --projects makes one that never did an error"
            );
        }

        return new([.. projects.Values.SelectMany(project => project.Results.Runs())], problems, notes);
    }

    /// <returns>Why it gave up, or null if the run is over.</returns>
    private string? Follow(WaitLimits limits)
    {
        var (clock, lastBusy) = (Stopwatch.StartNew(), 0.0);
        for (; ; cancellation.WaitHandle.WaitOne(250))
        {
            Refresh(clock.Elapsed.TotalSeconds);
            var now = clock.Elapsed.TotalSeconds;
            var all = projects.Values.Select(project => project.Status).ToList();
            lastBusy = all.Exists(status => status.Nodes > 0) ? now : lastBusy;

            // A node leaves after its teardown, which may still fail the run.
            var over =
                all.Count >= Math.Max(1, limits.Projects)
                && all.TrueForAll(status => status is { IsOver: true, Nodes: 0 });
            var more =
                over
                && limits.Projects == 0
                && all.Exists(status => status.Several)
                && all.Min(status => status.Quiet) < Gap * 1000;
            var gaveUp =
                cancellation.IsCancellationRequested ? "the wait was cancelled"
                : now >= limits.Timeout ? $"the run was not over within {Duration.Format(limits.Timeout)} (--timeout)"
                : now - lastBusy >= limits.Idle && !over
                    ? $"no node has been at work for {Duration.Format(limits.Idle)} (--idle-timeout)"
                : null;
            if ((over && !more) || gaveUp is not null)
            {
                return over && !cancellation.IsCancellationRequested ? null : gaveUp;
            }
        }
    }

    private void Refresh(double now)
    {
        var prefix = link.Address.Prefix;
        foreach (
            var name in link.Call(database => database.SetMembers(QueueKeys.ProjectsOf(prefix, runId)), cancellation)
                .Select(name => name.ToString())
        )
        {
            projects.TryAdd(name, new(link, new(prefix, runId, name), say, cancellation));
        }

        foreach (var project in projects.Values)
        {
            project.Refresh();
            var said = progress.GetValueOrDefault(project.Name, ("", -ProgressEvery));
            if (
                (now - said.At >= ProgressEvery || project.Status is { IsOver: true, Nodes: 0 })
                && project.Progress is var line
                && line != said.Line
            )
            {
                progress[project.Name] = (line, now);
                say(line);
            }
        }
    }
}
