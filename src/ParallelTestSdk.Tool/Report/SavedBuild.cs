using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Reports;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Core.Sharding;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Tool.Gate;
using ParallelTestSdk.Tool.Merge;

namespace ParallelTestSdk.Tool.Report;

/// <summary>Adds up saved runs for a report. Shards among them are checked and counted as by <c>merge</c>.</summary>
/// <param name="thisBuild">The build that the report runs in, or null.</param>
internal sealed class SavedBuild(string? thisBuild, Expectations expectations)
{
    public List<string> Notes { get; } = [];

    /// <param name="paths">Files and results folders. Any other folder stands for its last run.</param>
    public RunTotals At(string[] paths)
    {
        var projectFolders = paths.Where(path => Directory.Exists(path) && RunFiles.FindInFolder(path).Count == 0);
        return WithLastRuns(RunFiles.Read(paths), [.. projectFolders], paths);
    }

    public RunTotals LastBelow(string folder) => WithLastRuns(RunFiles.ReadLast(folder), [folder], [folder]);

    /// <param name="asked">The paths that the user has named.</param>
    public RunTotals Total(List<SavedRun> runs, params string[] asked)
    {
        var problems = new List<string>();
        var shards = runs.FindAll(run => ShardLabels.Of(run) is not null);
        var others = LatestOfEach(OfThisBuild([.. runs.Except(shards)], problems));
        List<SavedRun> present = [.. others];
        List<SavedRun> merged = [];
        if (shards.Count > 0)
        {
            var merge = new ShardMerge(shards, readErrors: [], thisBuild);
            present.AddRange(merge.Shards.Select(shard => shard.Run));
            merged = merge.Runs;
            problems.AddRange(merge.Problems);
            Notes.AddRange(merge.Notes);
        }

        problems.AddRange(MissingProjects.Among(present, expectations, run => IsAskedAlone(run, asked)));
        return new RunTotals([.. others, .. merged], problems) { CheckedRuns = merged };
    }

    private static string? BuildOf(SavedRun run) => run.Labels.GetValueOrDefault(RequestLabels.CiRun);

    /// <summary>
    /// A results folder keeps old runs too. A later run replaces an earlier one only if it had the same settings and
    /// ran on the same machine. Last runs are kept only while they count.
    /// </summary>
    private static bool Replaces(SavedRun later, SavedRun earlier)
    {
        static RunIdentity WorkOf(SavedRun run) => run.Identity with { Id = "", RunId = "", Started = default };

        var settings = earlier.Labels.GetValueOrDefault(RequestLabels.Settings);
        return later.Identity.Started > earlier.Identity.Started
            && !RunFiles.IsLastRun(earlier)
            && WorkOf(later) == WorkOf(earlier)
            && (settings is null || settings == later.Labels.GetValueOrDefault(RequestLabels.Settings));
    }

    private static List<SavedRun> LatestOfEach(List<SavedRun> runs) =>
        runs.FindAll(run => !runs.Exists(other => Replaces(other, run)));

    /// <summary>Whether the user has named only a part of the solution, such as one project's folder.</summary>
    private static bool IsAskedAlone(SavedRun run, string[] asked)
    {
        if (RequestLabels.RequestOf(run) is not { } request || ShardLabels.Of(run) is not null || asked.Length == 0)
        {
            return false;
        }

        if (RunFiles.IsLastRun(run))
        {
            return !Array.Exists(asked, path => FolderPath.IsAtOrBelow(request.File, path));
        }

        var projectFolder = Path.GetDirectoryName(run.Identity.Project);
        return !FolderPath.IsAtOrBelow(request.File, projectFolder)
            && Array.Exists(asked, path => FolderPath.IsAtOrBelow(path, projectFolder));
    }

    /// <param name="folders">The folders whose last runs are among <paramref name="runs"/>.</param>
    private RunTotals WithLastRuns(List<SavedRun> runs, List<string> folders, string[] asked)
    {
        var lastRunFiles = folders.SelectMany(RunFiles.FindAllLast).Distinct().ToList();

        // A CI job may test its projects with a command each, and all of them are its build.
        var others = thisBuild is null ? [] : lastRunFiles.Except(runs.Select(run => run.Source)).ToList();
        var ofThisBuild = others.Select(RunReader.Read).Where(run => RequestLabels.IsOfBuild(run, thisBuild!));
        var totals = Total([.. runs.Concat(ofThisBuild).DistinctBy(run => run.Identity.Id)], asked);
        if (totals.Gaps.Count > 0)
        {
            return totals;
        }

        return totals with
        {
            Gaps = LaterAttempts.Since(totals.Started, lastRunFiles),
        };
    }

    private List<SavedRun> OfThisBuild(List<SavedRun> runs, List<string> problems)
    {
        if (thisBuild is null || runs.TrueForAll(run => BuildOf(run) is null))
        {
            return runs;
        }

        var ofThisBuild = runs.FindAll(run => RequestLabels.IsOfBuild(run, thisBuild));
        var present = ofThisBuild.Select(run => ProjectMerge.TitleOf(run.Identity)).ToHashSet();
        foreach (var run in runs.OrderByDescending(run => run.Identity.Started))
        {
            var title = ProjectMerge.TitleOf(run.Identity);
            var isFirstOfProject = present.Add(title);
            if (isFirstOfProject)
            {
                var other = BuildOf(run) is { } id ? $"build '{Words.Safe(id)}'" : "a build without a name";
                problems.Add(
                    $"{title} has no results of this build, '{Words.Safe(thisBuild)}', but only of {other}. "
                        + "To report another build, name it with --run-id"
                );
            }
        }

        return ofThisBuild;
    }
}
