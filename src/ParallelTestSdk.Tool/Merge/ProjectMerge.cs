using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Core.Sharding;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Tool.Merge;

/// <summary>Checks that the shards of one project and target framework add up.</summary>
internal sealed class ProjectMerge
{
    public ProjectMerge(List<ShardLabels> attempts)
    {
        Identity = attempts[0].Run.Identity;
        Title = PlannedProject.Title(Identity.Assembly, Identity.Framework);
        Shards = Latest(attempts);
        var agree = CheckPlans();
        var complete = CheckNumbers();
        Shards.ForEach(CheckEnd);

        // Where each shard ran everything, one of them stands for all: the one with the most to report.
        Runs = Shards.TrueForAll(shard => shard.Whole)
            ? [Shards.MaxBy(shard => (shard.Run.Failures.Count(), shard.Run.Results.Count))!.Run]
            : Shards.ConvertAll(WithTestsThatNeverRan);
        if (
            agree
            && complete
            && Shards.TrueForAll(shard => shard is { Whole: false, Run.Plan: not null })
            && Fingerprint.OfTests(Shards.SelectMany(shard => shard.Run.Expected)) != Shards[0].Fingerprint?.Tests
        )
        {
            Fail("the shards' tests do not add up to those that were found, so some never ran");
        }

        attempts.Except(Shards).Where(replaced => replaced.CiRun == Shards[0].CiRun).ToList().ForEach(CheckReplaced);
    }

    public RunIdentity Identity { get; }

    public string Title { get; }

    /// <summary>Each shard's last attempt.</summary>
    public List<ShardLabels> Shards { get; }

    public List<SavedRun> Runs { get; }

    public List<string> Problems { get; } = [];

    public List<string> Notes { get; } = [];

    private static string Named(IEnumerable<ShardLabels> shards) => Named([.. shards.Select(shard => shard.Shard)]);

    private static string Named(List<Shard> shards) =>
        $"{(shards.Count == 1 ? "shard" : "shards")} {Words.Some(shards.ConvertAll(shard => shard.ToString()), 10)}";

    private List<ShardLabels> Latest(List<ShardLabels> attempts)
    {
        // A machine that keeps its workspace still has the results of earlier builds, which must not fill a gap in this one.
        var ciRun = attempts.MaxBy(shard => shard.Run.Identity.Started)!.CiRun;
        if (attempts.Count(shard => shard.CiRun != ciRun) is > 0 and var stale)
        {
            Notes.Add($"{Title}: {Words.Count(stale, "run")} from other builds than the last left out");
        }

        // Attempts count before clocks, which differ between machines.
        var inOrder = attempts
            .Where(shard => shard.CiRun == ciRun)
            .OrderBy(shard => shard.Attempt)
            .ThenBy(shard => shard.Run.Identity.Started)
            .ToList();
        var latest = inOrder.GroupBy(shard => shard.Shard.Index).Select(same => same.Last()).ToList();

        // A whole new run on fewer nodes replaces the last shards of the one before too.
        var count = inOrder[^1].Shard.Count;
        var newest = inOrder.Where(latest.Contains).Reverse().TakeWhile(shard => shard.Shard.Count == count).ToList();
        return [.. (newest.Count == count ? newest : latest).OrderBy(shard => shard.Shard.Index)];
    }

    private bool CheckPlans()
    {
        var planned = Shards.FindAll(shard => shard.Fingerprint is not null);
        if (Shards.DistinctBy(shard => shard.Shard.Count).Count() > 1)
        {
            Fail($"{Named(Shards)} come from different plans, for different numbers of shards");
        }
        else if (planned.Find(shard => shard.Whole) is { } whole && planned.Exists(shard => !shard.Whole))
        {
            Fail(
                $"the shards come from different plans: {Named([whole])} could not share out the tests, since {whole.Run.SteppedAside}, and {Named(planned.Where(shard => !shard.Whole))} could"
            );
        }
        else if (planned.Find(shard => shard.Fingerprint != planned[0].Fingerprint) is { } odd)
        {
            Fail($"{Named([planned[0], odd])} come from {planned[0].Fingerprint!.Difference(odd.Fingerprint!)}");
        }
        else if (planned.GroupBy(shard => shard.Plan).ToList() is { Count: > 1 } plans)
        {
            Fail(
                $"the shards come from different plans: {string.Join("; ", plans.Take(3).Select(plan => $"{Named(plan)} from {plan.Key}, {plan.First().How}"))}. "
                    + "Give every node the same runtime log or plan file, GroupBy and ParallelSeed"
            );
        }

        return Problems.Count == 0;
    }

    private bool CheckNumbers()
    {
        var count = Shards.Max(shard => shard.Shard.Count);
        var missing = Enumerable
            .Range(1, count)
            .Except(Shards.Select(shard => shard.Shard.Index))
            .Select(index => new Shard(index, count))
            .ToList();
        if (missing.Count > 0)
        {
            Fail($"{Named(missing)} {(missing.Count == 1 ? "is" : "are")} missing");
        }

        return missing.Count == 0;
    }

    private void CheckEnd(ShardLabels shard)
    {
        shard.Run.Faults.ForEach(fault => Fail($"shard {shard.Shard}: {fault}"));
        var why =
            !shard.Run.Finished ? "broke off before its end"
            : shard.Run.Faults.Count > 0 ? null
            : shard.Run.Cancelled ? "was cancelled"
            : shard.Fingerprint is null || (shard.Run.Plan is null && !shard.Whole) ? "ended without a plan"
            : null;
        if (why is not null)
        {
            Fail($"shard {shard.Shard} {why} ({shard.Run.Source})");
        }
    }

    /// <summary>Matches results with tests as the node's own ledger did, so that rows with generated names count for theirs.</summary>
    private SavedRun WithTestsThatNeverRan(ShardLabels shard)
    {
        var (run, expected) = (
            shard.Run,
            shard.Run.Expected.DistinctBy(test => test.Key).ToDictionary(test => test.Key)
        );
        var account = new BatchAccount(new(0, 0, run.Expected, 0), new([]));
        run.Results.ForEach(result =>
            account.Record(new(result.Test, result.Outcome), expected.GetValueOrDefault(result.Test.Key))
        );
        var lost = account.Missing(hostCompleted: run.Finished);
        var neverRan = lost.Concat(run.Results.Where(result => result.NotRun).Select(result => result.Test))
            .Select(test => test.FullName)
            .ToList();
        if (neverRan.Count > 0)
        {
            Fail($"{Words.Count(neverRan.Count, "test")} of shard {shard.Shard} never ran: {Words.Some(neverRan, 10)}");
        }

        var reported = new SavedRun(run.Identity, run.Source) { Seconds = run.Seconds };
        reported.Results.AddRange(
            run.Results.Concat(
                lost.Select(test => new SavedResult(test, Outcome.Failed, 0, run.Seconds, 0, 0)
                {
                    Message = $"This test has no result. Shard {shard.Shard} ended without one.",
                })
            )
        );
        return reported;
    }

    /// <summary>A failure is wiped out only by running its test again, which a run with another filter or on another system did not.</summary>
    private void CheckReplaced(ShardLabels replaced)
    {
        var alike = Shards.FindAll(shard => shard.Setting == replaced.Setting);
        var ranAgain = alike.SelectMany(shard => shard.Run.Results).Where(result => !result.NotRun).ToList();
        var sameRows =
            alike.Count > 0
            && alike.TrueForAll(shard => shard.Fingerprint?.Selection == replaced.Fingerprint?.Selection);
        string Name(SavedResult result) => sameRows ? result.Test.Class : result.Test.FullName;
        var covered = ranAgain.Select(Name).ToHashSet();
        var standing = replaced
            .Run.Failures.Where(failure => !covered.Contains(Name(failure)))
            .Select(failure => failure.Test.FullName)
            .ToList();
        if (standing.Count > 0 || (!sameRows && replaced is { Fingerprint: not null, Run.Faults.Count: > 0 }))
        {
            Fail(
                $"an earlier run of shard {replaced.Shard} ({replaced.Setting}) failed, and no later one ran {(standing.Count > 0 ? Words.Some(standing, 10) : "the same tests")} again. "
                    + $"Merge each filter, configuration and system by itself, or delete {replaced.Run.Source}"
            );
        }
        else
        {
            Notes.Add(
                $"{Title}: an earlier attempt of shard {replaced.Shard}, which {(replaced.Run.Passed ? "passed" : "failed")}, is replaced"
            );
        }
    }

    private void Fail(string problem) => Problems.Add($"{Title}: {problem}");
}
