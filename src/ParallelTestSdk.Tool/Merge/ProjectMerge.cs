using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Core.Sharding;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Core.WorkSettings;

namespace ParallelTestSdk.Tool.Merge;

/// <summary>Checks that the shards of one project, target framework and leg add up.</summary>
internal sealed class ProjectMerge
{
    private const int MaxListedNames = 10;
    private const int MaxListedPlans = 3;

    /// <param name="attempts">The project's shards in one build, those that were run again included.</param>
    public ProjectMerge(List<ShardLabels> attempts)
    {
        Identity = attempts[0].Run.Identity;
        Title = TitleOf(Identity);
        Shards = LastAttempts(attempts);
        Replaced = [.. attempts.Except(Shards)];
        CheckPlansAgree();
        CheckNoShardIsMissing();
        var areOneWholePlan = Problems.Count == 0;
        foreach (var shard in Shards)
        {
            CheckEnd(shard);
        }

        Runs = CollectRuns();
        if (areOneWholePlan)
        {
            CheckTestsAddUp();
        }

        var rivals = AttemptChecks.Rivals(attempts);
        rivals.ForEach(AddProblem);
        foreach (var replaced in Replaced)
        {
            CheckReplaced(replaced, isRerun: rivals.Count == 0);
        }
    }

    public RunIdentity Identity { get; }

    public string Title { get; }

    /// <summary>The leg of a CI matrix, or empty.</summary>
    public string Leg => Identity.Leg;

    /// <summary>Each shard's last attempt.</summary>
    public List<ShardLabels> Shards { get; }

    /// <summary>The other attempts.</summary>
    public List<ShardLabels> Replaced { get; }

    /// <summary>The runs whose results count.</summary>
    public List<SavedRun> Runs { get; }

    public List<string> Problems { get; } = [];

    public List<string> Notes { get; } = [];

    public static string TitleOf(RunIdentity run) => PlannedProject.Title(run.Assembly, run.Framework, run.Leg);

    private static string Named(IEnumerable<ShardLabels> shards) => Named([.. shards.Select(shard => shard.Shard)]);

    private static string Named(List<Shard> shards)
    {
        var names = Words.FirstFew(shards.ConvertAll(shard => shard.ToString()), MaxListedNames);
        return shards.Count == 1 ? $"shard {names}" : $"shards {names}";
    }

    private static List<ShardLabels> LastAttempts(List<ShardLabels> attempts)
    {
        // The CI system's attempt number counts before the clock, which differs between machines.
        var inOrder = attempts.OrderBy(shard => shard.Attempt).ThenBy(shard => shard.Run.Identity.Started).ToList();
        var lastOfEach = inOrder.GroupBy(shard => shard.Shard.Index).Select(same => same.Last()).ToList();

        // A complete new run on fewer nodes also replaces the highest shards of the run before.
        var newestCount = inOrder[^1].Shard.Count;
        var newestRun = inOrder
            .Where(lastOfEach.Contains)
            .Reverse()
            .TakeWhile(shard => shard.Shard.Count == newestCount)
            .ToList();
        var chosen = newestRun.Count == newestCount ? newestRun : lastOfEach;
        return [.. chosen.OrderBy(shard => shard.Shard.Index)];
    }

    /// <summary>A run that was killed before its plan recorded nothing to compare, and no result.</summary>
    private static bool HaveOtherSettings(ShardLabels one, ShardLabels other)
    {
        static bool WasKilledEarly(ShardLabels shard) => shard.Fingerprint is null && shard.Settings is null;
        return !WasKilledEarly(one) && !WasKilledEarly(other) && !Equals(one.Settings, other.Settings);
    }

    /// <returns>Null if the run ended properly, or if its faults already say what went wrong.</returns>
    private static string? DescribeBadEnd(ShardLabels shard)
    {
        if (!shard.Run.Finished)
        {
            return "broke off before its end";
        }

        if (shard.Run.Faults.Count > 0)
        {
            return null;
        }

        if (shard.Run.Cancelled)
        {
            return "was cancelled";
        }

        var lacksPlan = shard.Fingerprint is null || (shard.Run.Plan is null && !shard.RanWholeRequest);
        return lacksPlan ? "ended without a plan" : null;
    }

    /// <summary>
    /// Matches results with tests as the node's own ledger did, so that a row with a generated name counts for the row
    /// that was listed.
    /// </summary>
    private static List<TestEntry> TestsWithoutResult(SavedRun run)
    {
        var expected = run.Expected.DistinctBy(test => test.Key).ToDictionary(test => test.Key);
        var allTests = new Batch(Id: 0, Worker: 0, run.Expected, Seconds: 0);
        var account = new BatchAccount(allTests, new Job([]));
        foreach (var result in run.Results)
        {
            account.Record(new TestResult(result.Test, result.Outcome), expected.GetValueOrDefault(result.Test.Key));
        }

        return account.Missing(hostCompleted: run.Finished);
    }

    /// <summary>The shard's run, in which each test that had no result has failed.</summary>
    private static SavedRun WithFailuresFor(List<TestEntry> lost, ShardLabels shard)
    {
        var run = shard.Run;
        if (lost.Count == 0)
        {
            return run;
        }

        var copy = run with { Results = [.. run.Results] };
        foreach (var test in lost)
        {
            copy.Results.Add(
                new SavedResult(test, Outcome.Failed, Seconds: 0, At: run.Seconds, Worker: 0, Batch: 0)
                {
                    Message = $"This test has no result. Shard {shard.Shard} ended without one.",
                }
            );
        }

        return copy;
    }

    /// <summary>Reports only the first kind of disagreement, since the later kinds follow from it.</summary>
    private void CheckPlansAgree()
    {
        if (Shards.DistinctBy(shard => shard.Shard.Count).Count() > 1)
        {
            AddProblem($"{Named(Shards)} come from different plans, for different numbers of shards");
            return;
        }

        var planned = Shards.FindAll(shard => shard.Fingerprint is not null);
        var sharedOut = planned.FindAll(shard => !shard.RanWholeRequest);
        if (sharedOut.Count > 0 && planned.Find(shard => shard.RanWholeRequest) is { } whole)
        {
            AddProblem(
                $"the shards come from different plans: {Named([whole])} could not share out the tests, "
                    + $"since {whole.Run.SteppedAside}, and {Named(sharedOut)} could"
            );
            return;
        }

        if (planned.Find(shard => shard.Fingerprint != planned[0].Fingerprint) is { } odd)
        {
            AddProblem($"{Named([planned[0], odd])} come from {planned[0].Fingerprint!.Difference(odd.Fingerprint!)}");
            return;
        }

        var byPlan = planned.GroupBy(shard => shard.SplitDigest).ToList();
        if (byPlan.Count > 1)
        {
            var plans = byPlan
                .Take(MaxListedPlans)
                .Select(same => $"{Named(same)} from {same.Key}, {same.First().SplitMethod}");
            AddProblem(
                $"the shards come from different plans: {string.Join("; ", plans)}. "
                    + "Give every node the same runtime log or plan file, GroupBy, ParallelSeed and ParallelImpactStore"
            );
        }
    }

    private void CheckNoShardIsMissing()
    {
        var count = Shards.Max(shard => shard.Shard.Count);
        var missing = Enumerable
            .Range(1, count)
            .Except(Shards.Select(shard => shard.Shard.Index))
            .Select(index => new Shard(index, count))
            .ToList();
        if (missing.Count > 0)
        {
            AddProblem($"{Named(missing)} {(missing.Count == 1 ? "is" : "are")} missing");
        }
    }

    private void CheckEnd(ShardLabels shard)
    {
        foreach (var fault in shard.Run.Faults)
        {
            AddProblem($"shard {shard.Shard}: {fault}");
        }

        if (DescribeBadEnd(shard) is { } badEnd)
        {
            AddProblem($"shard {shard.Shard} {badEnd} ({shard.Run.Source})");
        }
    }

    private void CheckTestsAddUp()
    {
        if (Shards.Exists(shard => shard.RanWholeRequest || shard.Run.Plan is null))
        {
            return;
        }

        var testsOfAllShards = Fingerprint.OfTests(Shards.SelectMany(shard => shard.Run.Expected));
        if (testsOfAllShards != Shards[0].Fingerprint?.Tests)
        {
            AddProblem("the shards' tests do not add up to those that were found, so some never ran");
        }
    }

    private List<SavedRun> CollectRuns()
    {
        // Where each shard ran everything, one of them stands for all: the one with the most to report.
        if (Shards.TrueForAll(shard => shard.RanWholeRequest))
        {
            return [Shards.MaxBy(shard => (shard.Run.Failures.Count(), shard.Run.Results.Count))!.Run];
        }

        var runs = new List<SavedRun>();
        foreach (var shard in Shards)
        {
            var lost = TestsWithoutResult(shard.Run);
            CheckAllRan(shard, lost);
            runs.Add(WithFailuresFor(lost, shard));
        }

        return runs;
    }

    private void CheckAllRan(ShardLabels shard, List<TestEntry> lost)
    {
        var notRun = shard.Run.Results.Where(result => result.NotRun).Select(result => result.Test);
        var neverRan = lost.Concat(notRun).Select(test => test.FullName).ToList();
        if (neverRan.Count > 0)
        {
            AddProblem(
                $"{Words.Count(neverRan.Count, "test")} of shard {shard.Shard} never ran: "
                    + Words.FirstFew(neverRan, MaxListedNames)
            );
        }
    }

    /// <summary>
    /// A failure is cancelled only by running its test again, which a run with another filter or on another system may
    /// not have done.
    /// </summary>
    private void CheckReplaced(ShardLabels replaced, bool isRerun)
    {
        var comparable = Shards.FindAll(shard => shard.Setting == replaced.Setting);
        if (!replaced.Run.Passed && comparable.Find(shard => HaveOtherSettings(replaced, shard)) is { } later)
        {
            AddProblem(
                $"an earlier run of shard {replaced.Shard} failed, and a later one does not clear that, since they "
                    + $"come from {SettingsDigest.Difference(replaced.Settings, later.Settings)}. "
                    + $"If it no longer counts, delete {replaced.Run.Source}"
            );
            return;
        }

        var sameSelection =
            comparable.Count > 0
            && comparable.TrueForAll(shard => shard.Fingerprint?.Selection == replaced.Fingerprint?.Selection);

        // Rows may have generated names. Under the same selection, a class that ran again has run all its rows again.
        string KeyOf(SavedResult result) => sameSelection ? result.Test.Class : result.Test.FullName;
        var ranAgain = comparable
            .SelectMany(shard => shard.Run.Results)
            .Where(result => result is { NotRun: false, Unchanged: false })
            .Select(KeyOf)
            .ToHashSet();
        var standingFailures = replaced
            .Run.Failures.Where(failure => !ranAgain.Contains(KeyOf(failure)))
            .Select(failure => failure.Test.FullName)
            .ToList();
        var hasStandingFault = !sameSelection && replaced.Fingerprint is not null && replaced.Run.Faults.Count > 0;
        if (standingFailures.Count == 0 && !hasStandingFault)
        {
            if (isRerun)
            {
                var outcome = replaced.Run.Passed ? "passed" : "failed";
                AddNote($"an earlier attempt of shard {replaced.Shard}, which {outcome}, is replaced");
            }

            return;
        }

        var tests = standingFailures.Count > 0 ? Words.FirstFew(standingFailures, MaxListedNames) : "the same tests";
        AddProblem(
            $"an earlier run of shard {replaced.Shard} ({replaced.Setting}) failed, "
                + $"and no later one ran {tests} again. "
                + $"Give each filter, configuration and system its own ParallelLeg, or delete {replaced.Run.Source}"
        );
    }

    private void AddProblem(string problem) => Problems.Add($"{Title}: {problem}");

    private void AddNote(string note) => Notes.Add($"{Title}: {note}");
}
