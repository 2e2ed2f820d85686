using ParallelTestSdk.Core.Discovery;

namespace ParallelTestSdk.Core.Dispatch;

/// <summary>
/// Counts each result that discovery did not list once, although a host with a wide selection reports it again. Such a
/// result may have another name in each process, so it is known only by its method or class, and by how many there are.
/// </summary>
/// <param name="isOneOfSeveralNodes">Other nodes count results too, and this one does not know which.</param>
internal sealed class UnlistedResults(Ledger ledger, bool isOneOfSeveralNodes)
{
    /// <summary>How many results of each kind have been counted in the run.</summary>
    private readonly Dictionary<UnlistedKind, int> counted = [];

    /// <returns>False if another batch has given this result, or will give it.</returns>
    public bool Accept(BatchAccount account, TestResult result)
    {
        var test = result.Test;
        var isExact = account.Job.Width == SelectionWidth.Exact;
        if (test.IsExplicit && result.Outcome == Outcome.Skipped)
        {
            var mayBeAnotherNodes = isOneOfSeveralNodes && !isExact;
            return !mayBeAnotherNodes && CountIfNew(account, new UnlistedKind(test.Key, result.Outcome));
        }

        if (account.HasMethod(test.Method))
        {
            return true;
        }

        if (!ledger.HasClass(test.Class))
        {
            if (isOneOfSeveralNodes)
            {
                return isExact || result.Outcome == Outcome.Failed;
            }

            account.ResultsOfUnknownClasses++;
            return CountIfNew(account, new UnlistedKind(test.Method, result.Outcome));
        }

        if (ledger.HasMethod(test.Method) || !account.HasClass(test.Class))
        {
            // With an exact selection it may be the batch's own under a misleading name, so only a pass is dropped.
            return isExact && result.Outcome != Outcome.Passed;
        }

        // A custom name hides its method. Each part of a split class has such rows of its own.
        var kind = new UnlistedKind(test.Class, result.Outcome);
        if (isExact)
        {
            Count(account, kind);
            return true;
        }

        return CountIfNew(account, kind);
    }

    /// <summary>A result is new once its batch has reported more of its kind than the run has counted.</summary>
    private bool CountIfNew(BatchAccount account, UnlistedKind kind)
    {
        // A retry's results only replace failures, and so cannot count twice.
        if (account.Job.Attempt > 1)
        {
            return true;
        }

        var seenInBatch = account.UnlistedSeen.GetValueOrDefault(kind) + 1;
        account.UnlistedSeen[kind] = seenInBatch;
        if (seenInBatch <= counted.GetValueOrDefault(kind))
        {
            return false;
        }

        Count(account, kind);
        return true;
    }

    private void Count(BatchAccount account, UnlistedKind kind)
    {
        if (account.Job.Attempt == 1)
        {
            counted[kind] = counted.GetValueOrDefault(kind) + 1;
        }
    }
}

/// <summary>Unlisted results that cannot be told apart. With the outcome in it, no pass hides a failure.</summary>
/// <param name="Owner">The method, the class if a custom name hides the method, or an explicit test.</param>
internal readonly record struct UnlistedKind(string Owner, Outcome Outcome);
