using System.Diagnostics;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Core.Watching;

namespace ParallelTestSdk.Tool.Watch;

/// <summary>The set-ups that a watch keeps from round to round. Disposing tears down those that are left.</summary>
/// <param name="interrupted">Ctrl+C was pressed, which may also have ended a hook.</param>
internal sealed class SetUps(string watchFolder, WatchConsole console, CancellationToken interrupted) : IDisposable
{
    private const int RunIdLength = 12;

    private readonly string runId = Guid.NewGuid().ToString("N")[..RunIdLength];
    private readonly string sharedFolder = Path.Combine(watchFolder, "shared");
    private readonly List<(TestProject Project, SetUp SetUp)> kept = [];

    public bool AreReadyFor(List<TestProject> projects) => projects.TrueForAll(project => Find(project) is not null);

    /// <summary>Tears down what no project needs any more, and sets up what is missing.</summary>
    /// <returns>False if a set-up failed or was cancelled. That one has been torn down.</returns>
    public bool Update(List<TestProject> projects, CancellationToken cancellation)
    {
        TearDown(old => !projects.Exists(project => project.SetUpKey == old.SetUpKey));
        foreach (var sharing in projects.GroupBy(project => project.SetUpKey))
        {
            if (Find(sharing.First()) is null && !Add([.. sharing], cancellation))
            {
                return false;
            }
        }

        return true;
    }

    public void HandTo(WatchRound round, List<TestProject> projects)
    {
        foreach (var project in projects)
        {
            round.WriteWorkers(project.Config, Find(project)!.Workers);
        }
    }

    /// <summary>Forgets the test library's run-once actions and workers' folders, which last for one round.</summary>
    public void ResetTestLibrary() => PrivateFolder.Remove(Path.Combine(sharedFolder, "library"));

    /// <returns>False if a hook failed.</returns>
    public bool TearDown()
    {
        var succeeded = TearDown(_ => true);
        PrivateFolder.Remove(sharedFolder);
        return succeeded;
    }

    public void Dispose() => TearDown();

    private SetUp? Find(TestProject project) => kept.Find(one => one.Project.SetUpKey == project.SetUpKey).SetUp;

    private bool Add(List<TestProject> sharing, CancellationToken cancellation)
    {
        var project = sharing[0];
        var hasHooks = project.Options.Isolation.HasHooks;
        var workers = Words.Count(project.Options.Workers.Count, "worker");
        if (hasHooks)
        {
            var names = sharing.Select(one => one.Config.AssemblyName).Distinct().ToList();
            console.Say($"setting up {workers} for {Words.FirstFew(names)}");
        }

        project.Config.RunId = runId;
        project.Config.SessionFolder = Directory.CreateDirectory(sharedFolder).FullName;
        var clock = Stopwatch.StartNew();
        var setUp = new SetUp(project.Config, project.Options, PrintFailure, interrupted);
        kept.Add((project, setUp));
        if (!setUp.Run(cancellation))
        {
            TearDown(one => one == project);
            return false;
        }

        if (hasHooks)
        {
            console.Say($"the set-up took {Duration.Format(clock.Elapsed.TotalSeconds)}, and is kept");
        }

        return true;
    }

    /// <summary>In the reverse order of the set-ups.</summary>
    private bool TearDown(Predicate<TestProject> which)
    {
        var succeeded = true;
        while (kept.FindLastIndex(one => which(one.Project)) is >= 0 and var index)
        {
            var (project, setUp) = kept[index];
            kept.RemoveAt(index);
            if (project.Options.Isolation.HasHooks)
            {
                console.Say($"tearing down for {Words.Safe(project.Config.AssemblyName)}");
            }

            succeeded &= setUp.TearDown();
        }

        return succeeded;
    }

    private void PrintFailure(string text) => console.Pass(Words.Paragraph(text));
}
