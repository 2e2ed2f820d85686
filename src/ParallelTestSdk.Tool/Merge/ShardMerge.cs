using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Core.Sharding;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.Tool.Merge;

/// <summary>The one verdict of a sharded run: green only if every project's shards add up to all of its tests, and passed.</summary>
internal sealed class ShardMerge
{
    /// <param name="saved">A run may be there twice, as when one folder is in another.</param>
    /// <param name="unread">What is wrong with files that may have been a shard's last attempt.</param>
    public ShardMerge(IEnumerable<SavedRun> saved, IEnumerable<string> unread)
    {
        Problems.AddRange(unread);
        foreach (
            var runs in ByProject(
                saved
                    .Where(run => run.Plan is not { DryRun: true })
                    .OrderByDescending(run => run.Finished)
                    .DistinctBy(run => run.Identity.Id)
            )
        )
        {
            var shards = runs.Select(ShardLabels.Of).OfType<ShardLabels>().ToList();
            if (shards.Count > 0)
            {
                Projects.Add(new(shards));
            }

            foreach (var other in runs.Where(run => ShardLabels.Of(run) is null))
            {
                // A node of a queue, or a filtered run, is not all of its project, and nothing in it says so.
                (shards.Count > 0 ? Notes : Problems).Add(
                    $"{other.Source} is not counted: it is no shard's run, or one that broke off at its start. ParallelShard=1/1 runs a project whole"
                );
            }
        }

        Notes.AddRange(Projects.SelectMany(project => project.Notes));
        Problems.AddRange(Projects.SelectMany(project => project.Problems));
        var expected = Projects.SelectMany(project => project.Shards).SelectMany(shard => shard.Projects);
        Problems.AddRange(
            expected
                .Except(Projects.Select(project => project.Title))
                .Order(StringComparer.Ordinal)
                .Select(title => $"{title} is in the plan, but no shard has results for it")
        );
        var build = Projects.SelectMany(project => project.Shards).MaxBy(shard => shard.Run.Identity.Started)?.CiRun;
        Problems.AddRange(
            Projects
                .Where(project => project.Shards[0].CiRun != build)
                .Select(project =>
                    $"{project.Title} has results of an earlier build only. If it is gone, delete {project.Shards[0].Run.Source} and its like"
                )
        );
        if (Projects.Count == 0)
        {
            Problems.Add(
                "there are no results of shards. `dotnet test -p:ParallelShard=2/4` leaves them in its results folder"
            );
        }

        Runs = [.. Projects.SelectMany(project => project.Runs)];
    }

    public List<ProjectMerge> Projects { get; } = [];

    /// <summary>The runs whose results count.</summary>
    public List<SavedRun> Runs { get; }

    /// <summary>All that fails the run outside its tests.</summary>
    public List<string> Problems { get; } = [];

    public List<string> Notes { get; } = [];

    public bool Passed => Problems.Count == 0 && !Runs.Exists(run => run.Failures.Any());

    /// <summary>Puts the shards' times into a log, whose other lines stay. Only a complete run of a whole project drops classes.</summary>
    /// <returns>Warnings about the shards' own logs.</returns>
    public List<string> Record(RuntimeLog log)
    {
        var warnings = new List<string>();
        foreach (var frameworks in Projects.GroupBy(project => project.Identity.Assembly))
        {
            var shards = frameworks.SelectMany(project => project.Shards).ToList();
            var logs = shards.ConvertAll(shard =>
                RuntimeLog.Read(
                    ShardRun.TimesPath(
                        Path.GetDirectoryName(shard.Run.Source)!,
                        frameworks.Key,
                        shard.Run.Identity.Framework,
                        shard.Shard
                    )
                )
            );
            warnings.AddRange(logs.SelectMany(times => times.Warnings));
            foreach (
                var times in logs.SelectMany(times => times.Of(frameworks.Key))
                    .GroupBy(entry => entry.Key, entry => entry.Value)
            )
            {
                log.Set(frameworks.Key, times.Key, times.Max());
            }

            if (
                frameworks.All(project => project.Problems.Count == 0)
                && shards.TrueForAll(shard => !shard.Filtered && !shard.Whole)
            )
            {
                log.KeepOnly(
                    frameworks.Key,
                    shards.SelectMany(shard => shard.Run.Expected).Select(test => test.Class).Distinct()
                );
            }
        }

        return warnings;
    }

    /// <summary>Nodes check out into folders of their own, so a project's path counts only where one <c>dotnet test</c> ran two assemblies of one name.</summary>
    private static IEnumerable<List<SavedRun>> ByProject(IEnumerable<SavedRun> saved) =>
        from namesakes in saved
            .GroupBy(run => PlannedProject.Title(run.Identity.Assembly, run.Identity.Framework))
            .OrderBy(same => same.Key, StringComparer.Ordinal)
        let several = namesakes
            .GroupBy(run => run.Identity.RunId)
            .Any(invocation => invocation.DistinctBy(run => run.Identity.Project).Count() > 1)
        from runs in namesakes.GroupBy(run => several ? run.Identity.Project : "")
        select runs.ToList();
}
