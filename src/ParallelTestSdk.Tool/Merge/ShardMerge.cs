using ParallelTestSdk.Core.Reports;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Core.Sharding;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.Tool.Merge;

/// <summary>
/// The one verdict of a sharded run. It passes only if every project's shards add up to all of its tests, and no test
/// failed.
/// </summary>
internal sealed class ShardMerge
{
    /// <param name="saved">A run may be there twice, as when one folder is in another.</param>
    /// <param name="readErrors">What is wrong with files that may have been a shard's last attempt.</param>
    /// <param name="thisBuild">The build that the merge runs in. Null outside CI.</param>
    public ShardMerge(IEnumerable<SavedRun> saved, IEnumerable<string> readErrors, string? thisBuild = null)
    {
        Problems.AddRange(readErrors);
        var realRuns = saved
            .Where(run => run.Plan is not { DryRun: true })
            .OrderByDescending(run => run.Finished)
            .DistinctBy(run => run.Identity.Id)
            .ToList();
        var allShards = ShardsAmong(realRuns);
        var build = new BuildChoice(allShards, thisBuild);
        if (build.Note is { } note)
        {
            Notes.Add(note);
        }

        foreach (var runs in ByProject(realRuns))
        {
            AddProject(runs, build);
        }

        Notes.AddRange(Projects.SelectMany(project => project.Notes));
        Problems.AddRange(Projects.SelectMany(project => project.Problems));
        Problems.AddRange(AttemptChecks.PartlyReplaced(Projects));
        CheckPlannedProjectsRan();
        if (allShards.Count == 0)
        {
            Problems.Add(
                "there are no results of shards. `dotnet test -p:ParallelShard=2/4` leaves them in its results folder"
            );
        }

        Runs = [.. Projects.SelectMany(project => project.Runs)];
    }

    public List<ProjectMerge> Projects { get; } = [];

    /// <summary>The last attempt of each shard of each project.</summary>
    public IEnumerable<ShardLabels> Shards => Projects.SelectMany(project => project.Shards);

    /// <summary>The runs whose results count.</summary>
    public List<SavedRun> Runs { get; }

    /// <summary>All that fails the run outside its tests.</summary>
    public List<string> Problems { get; } = [];

    public List<string> Notes { get; } = [];

    public RunTotals Totals => new(Runs, Problems) { CheckedRuns = Runs };

    public bool Passed => Totals.Passed;

    /// <summary>
    /// Puts the shards' times into a log, whose other lines stay. Only a complete run of a whole project drops the
    /// classes that are gone.
    /// </summary>
    /// <returns>Warnings about the shards' own logs.</returns>
    public List<string> RecordTimes(RuntimeLog log)
    {
        var warnings = new List<string>();
        foreach (var frameworks in Projects.GroupBy(project => project.Identity.Assembly))
        {
            var assembly = frameworks.Key;
            var shards = frameworks.SelectMany(project => project.Shards).ToList();
            var shardLogs = shards.ConvertAll(shard => ReadLogOf(shard, assembly));
            warnings.AddRange(shardLogs.SelectMany(shardLog => shardLog.Warnings));

            var timesByClass = shardLogs
                .SelectMany(shardLog => shardLog.Of(assembly))
                .GroupBy(entry => entry.Key, entry => entry.Value);
            foreach (var times in timesByClass)
            {
                log.Set(assembly, times.Key, times.Max());
            }

            var listsAllClasses =
                frameworks.All(project => project.Problems.Count == 0)
                && shards.TrueForAll(shard => !shard.Filtered && !shard.RanWholeRequest);
            if (listsAllClasses)
            {
                var classes = shards.SelectMany(shard => shard.Run.Expected).Select(test => test.Class).Distinct();
                log.KeepOnly(assembly, classes);
            }
        }

        return warnings;
    }

    private static RuntimeLog ReadLogOf(ShardLabels shard, string assembly)
    {
        var folder = Path.GetDirectoryName(shard.Run.Source)!;
        var path = ShardRun.TimesPath(folder, assembly, shard.Run.Identity.Framework, shard.Shard, shard.Leg);
        return RuntimeLog.Read(path);
    }

    private static List<ShardLabels> ShardsAmong(List<SavedRun> runs) =>
        [.. runs.Select(ShardLabels.Of).OfType<ShardLabels>()];

    private static List<List<SavedRun>> ByProject(IEnumerable<SavedRun> runs)
    {
        var projects = new List<List<SavedRun>>();
        var byTitle = runs.GroupBy(run => ProjectMerge.TitleOf(run.Identity))
            .OrderBy(sameTitle => sameTitle.Key, StringComparer.Ordinal);
        foreach (var sameTitle in byTitle)
        {
            // Nodes check out into folders of their own, so a project's path counts only where one `dotnet test` ran
            // two assemblies of one name.
            var areSeveralProjects = sameTitle
                .GroupBy(run => run.Identity.RunId)
                .Any(invocation => invocation.DistinctBy(run => run.Identity.Project).Count() > 1);
            if (areSeveralProjects)
            {
                projects.AddRange(sameTitle.GroupBy(run => run.Identity.Project).Select(samePath => samePath.ToList()));
            }
            else
            {
                projects.Add([.. sameTitle]);
            }
        }

        return projects;
    }

    private void AddProject(List<SavedRun> runs, BuildChoice build)
    {
        var shards = ShardsAmong(runs);
        if (shards.Count > 0)
        {
            AddShards(shards, build);
        }

        // A run that is no shard may be a queue's node or filtered, and nothing in it says so. It is never counted,
        // which fails the merge if the project has nothing else.
        var messages = shards.Count > 0 ? Notes : Problems;
        foreach (var run in runs.Where(run => ShardLabels.Of(run) is null))
        {
            messages.Add(
                $"{run.Source} is not counted: it is no shard's run, or one that broke off at its start. "
                    + "ParallelShard=1/1 runs a project whole"
            );
        }
    }

    private void AddShards(List<ShardLabels> shards, BuildChoice build)
    {
        var title = ProjectMerge.TitleOf(shards[0].Run.Identity);
        var ofBuild = shards.FindAll(build.Includes);
        if (ofBuild.Count == 0)
        {
            Problems.Add(build.DescribeAbsence(title, shards));
            return;
        }

        if (ofBuild.Count < shards.Count)
        {
            Notes.Add($"{title}: {Words.Count(shards.Count - ofBuild.Count, "run")} from other builds left out");
        }

        Projects.Add(new ProjectMerge(ofBuild));
    }

    private void CheckPlannedProjectsRan()
    {
        var planned = Shards.SelectMany(shard =>
            shard.Projects.Select(title => PlannedProject.InLeg(title, shard.Leg))
        );
        foreach (var title in planned.Except(Projects.Select(project => project.Title)).Order(StringComparer.Ordinal))
        {
            Problems.Add($"{title} is in the plan, but no shard has results for it");
        }
    }
}
