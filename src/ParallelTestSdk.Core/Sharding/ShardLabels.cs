using System.Globalization;
using System.Runtime.InteropServices;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.SavedRuns;

namespace ParallelTestSdk.Core.Sharding;

/// <summary>The labels that make a saved run a shard's. docs/ci.md lists them.</summary>
internal sealed class ShardLabels(SavedRun run, Shard shard)
{
    private const string ProjectPrefix = "shardProject:";

    public SavedRun Run { get; } = run;

    public Shard Shard { get; } = shard;

    public string? CiRun => Get("ciRun");

    public long Attempt =>
        long.TryParse(Get("ciAttempt"), NumberStyles.None, CultureInfo.InvariantCulture, out var attempt) ? attempt : 0;

    /// <summary>A pass under one setting says nothing of a failure under another.</summary>
    public string Setting => $"{Run.Identity.Configuration} {Get("system")}".Trim();

    /// <summary>Null if the run ended before it had a plan.</summary>
    public Fingerprint? Fingerprint => Get("fingerprint") is { } text ? Fingerprint.Parse(text) : null;

    public string? Plan => Get("shardPlan");

    public string? How => Get("shardHow");

    /// <summary>The project could not be shared out or has no tests, and this run is of the user's whole request.</summary>
    public bool Whole => Run.SteppedAside is not null;

    /// <summary>The user selected only some of the project's tests.</summary>
    public bool Filtered => Get("shardFiltered") is not null;

    /// <summary>The projects that were found when the plan that it followed was made.</summary>
    public IEnumerable<string> Projects =>
        Run
            .Labels.Keys.Where(name => name.StartsWith(ProjectPrefix, StringComparison.Ordinal))
            .Select(name => name[ProjectPrefix.Length..]);

    /// <returns>Null for a run that was no shard.</returns>
    public static ShardLabels? Of(SavedRun run) =>
        run.Labels.TryGetValue("shard", out var text) && Shard.Parse(text) is { } shard ? new(run, shard) : null;

    /// <summary>These come before all else, so that an attempt that dies early still replaces the one before it.</summary>
    public static IEnumerable<RunLabelled> AtStart(Shard shard, CiSystem? ci, ShardPlan? plan) =>
        Labels([
            ("ciRun", ci?.RunId),
            ("ciAttempt", ci?.Attempt?.ToString(CultureInfo.InvariantCulture)),
            ("system", RuntimeInformation.RuntimeIdentifier),
            ("shard", shard.ToString()),
            .. (plan?.Projects ?? [])
                .Where(project => project.Framework is not null)
                .Select(project => (ProjectPrefix + project, (string?)"planned")),
        ]);

    /// <param name="split">Null if the project cannot be shared out.</param>
    public static IEnumerable<RunLabelled> AtPlan(Fingerprint fingerprint, ShardSplit? split, bool filtered) =>
        Labels([
            ("shardPlan", split?.Digest),
            ("shardHow", split?.How),
            ("shardFiltered", filtered ? "true" : null),
            ("fingerprint", fingerprint.ToString()),
        ]);

    private static IEnumerable<RunLabelled> Labels((string Name, string? Value)[] labels) =>
        labels.Where(label => label.Value is not null).Select(label => new RunLabelled(label.Name, label.Value!));

    private string? Get(string name) => Run.Labels.GetValueOrDefault(name);
}
