using ParallelTestSdk.Core.Dispatch;

namespace ParallelTestSdk.Core.RedRuns;

/// <summary>Adds a run to its project's history, and decides what to advise.</summary>
/// <param name="build">The run's <see cref="BuildStamp"/>.</param>
internal sealed class RedRunJudge(RunHistory history, string build, RedRunAdvice advice)
{
    public Advised? Judge(RunOutcomes run)
    {
        var isSharded = run.Workers > 1 || (run.IsOneGroup && run.IsGreen);
        if (!isSharded)
        {
            history.AddOneHostRun(run, build);
            return RemindOfFailure(run);
        }

        if (run.Failed.Count > 0)
        {
            return JudgeShardedFailure(run);
        }

        if (run.IsGreen && Supersedes(run))
        {
            history.Failure = null;
            history.ShardedPassBuild = run.IsNarrowed || run.IsOneGroup ? history.ShardedPassBuild : build;
        }

        return null;
    }

    /// <summary>A run of fewer tests, such as a rerun, lacks the classes that the failures collided with.</summary>
    private bool Supersedes(RunOutcomes run) => !run.IsNarrowed || run.TestCount >= (history.Failure?.TestCount ?? 0);

    private Advised? JudgeShardedFailure(RunOutcomes run)
    {
        var suspects = run.Failed.FindAll(failure => !history.FailedInOneHost(failure));
        var advised = advice.ForShardedRun(suspects, history, build);
        if (Supersedes(run))
        {
            var names = suspects.Select(suspect => suspect.Test.FullName).Distinct().Take(RunHistory.MaxNames);
            history.Failure = new OpenFailure(build, run.Workers, run.TestCount, [.. names], advised is not null);
        }

        return advised;
    }

    private Advised? RemindOfFailure(RunOutcomes run)
    {
        if (history.Failure is not { } failure)
        {
            return null;
        }

        // What fails in one host too is broken, and needs no reminder once it is mended.
        failure.Suspects.RemoveAll(history.OneHostFailed.ContainsKey);
        var wasLikelyMended = !failure.WasAdvised && failure.Build != build;
        if (failure.Suspects.Count == 0 || wasLikelyMended)
        {
            return null;
        }

        var passedHere = failure.Suspects.Intersect(run.Passed.Select(test => test.FullName)).Count();
        return advice.ForOneHostRun(failure, passedHere, build);
    }
}
