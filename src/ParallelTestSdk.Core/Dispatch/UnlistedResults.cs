using ParallelTestSdk.Core.Discovery;

namespace ParallelTestSdk.Core.Dispatch;

/// <summary>
/// Counts each result that discovery did not list once, although a host with a wide selection reports it again. Such a
/// result may have another name in each process, so it is known only by its method or class, and by how many there are.
/// </summary>
internal sealed class UnlistedResults(Ledger ledger)
{
    /// <summary>How many results of each kind have been counted in the run.</summary>
    private readonly Dictionary<UnlistedKind, int> counted = [];

    /// <returns>False if another batch has given this result, or will give it.</returns>
    public bool Accept(BatchAccount account, TestResult result)
    {
        var test = result.Test;
        if (account.HasMethod(test.Method))
        {
            return true;
        }

        if (!ledger.HasClass(test.Class))
        {
            account.ResultsOfUnknownClasses++;
            return CountIfNew(account, new UnlistedKind(test.Method, result.Outcome));
        }

        var isExact = account.Job.Width == SelectionWidth.Exact;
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
/// <param name="Owner">The method, or the class if a custom name hides the method.</param>
internal readonly record struct UnlistedKind(string Owner, Outcome Outcome);
