using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Core.Metadata;
using ParallelTestSdk.Core.Planning;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.Dispatch;

/// <summary>Finds work for idle workers among the classes that busy hosts have not started.</summary>
/// <param name="backlog">Gets the classes that come back.</param>
internal sealed class Recalls(
    RecallSupport support,
    SuiteFacts facts,
    RunPace pace,
    Backlog backlog,
    IBalancedHosts hosts,
    EventStream events
)
{
    private readonly Dictionary<int, Holder> holdersByWorker = [];

    /// <summary>How many idle workers may yet get work from here.</summary>
    public int ClassesLeft => holdersByWorker.Values.Sum(holder => holder.Candidates.Count());

    /// <summary>Whether the job's host could give back some of it.</summary>
    public bool MayRecall(Job job) =>
        job.IsOrdinary && job.Units.Count > 1 && job.Units.Any(support.CanMove) && support.IsSafeFor(job.Units, facts);

    public void Started(BatchAccount account)
    {
        if (account.Batch.MayRecall)
        {
            var movable = account.Job.Units.Where(support.CanMove).Select(unit => unit.Tests[0].Class);
            holdersByWorker[account.Batch.Worker] = new Holder(account, pace.Of(account.Batch.Worker)!, [.. movable]);
        }
    }

    public bool HasWorkForAnotherWorker() => BestChoice() is not null;

    /// <summary>Asks for as many shares as there are workers, counting the requests that are still open.</summary>
    public void AskFor(int idleWorkers)
    {
        var open = holdersByWorker.Values.Count(holder => holder.Asked is not null);
        for (; open < idleWorkers && BestChoice() is var (holder, choice); open++)
        {
            if (!hosts.TryAskFor(holder.Account.Batch, choice.Classes))
            {
                return;
            }

            holder.Asked = choice.Classes;
            DiagnosticLog.Write(
                $"batch {holder.Account.Batch.Id} is asked for {Words.Classes(choice.Classes.Count)}, "
                    + $"which should save {choice.SecondsSaved:0.###} s (host cost: {pace.HostCost:0.###} s)"
            );
        }
    }

    public void GaveBack(int worker, IReadOnlyCollection<string> classes)
    {
        var holder = holdersByWorker[worker];
        var given = classes.Intersect(holder.Asked!).Where(name => !holder.Progress.HasStarted(name)).ToHashSet();
        foreach (var kept in holder.Asked!.Except(given))
        {
            holder.Progress.Keep(kept);
        }

        holder.Asked = null;
        holder.HasGivenBack = holder.HasGivenBack || given.Count > 0;
        Requeue(holder, [.. holder.Account.Job.Units.Where(unit => given.Contains(unit.Tests[0].Class))]);
    }

    /// <summary>A host that gave classes back may have left others undone too, and is not at fault for that.</summary>
    public void Ended(int worker, BatchEnd end)
    {
        holdersByWorker.Remove(worker, out var holder);
        var completed = end is { Death: null, InnerDeath: null };
        if (holder is not { HasGivenBack: true, Account.ResultsOfUnknownClasses: 0 } || !completed)
        {
            return;
        }

        var begun = end.Journal.Tests.Select(span => span.Test.Class).ToHashSet();
        var missing = holder.Account.Missing(hostCompleted: true).ToHashSet();
        bool IsUntouched(Unit unit) => unit.Tests.All(test => missing.Contains(test) && !begun.Contains(test.Class));

        Requeue(holder, [.. holder.Account.Job.Units.Where(IsUntouched)]);
    }

    private (Holder Holder, RecallChoice Choice)? BestChoice()
    {
        (Holder Holder, RecallChoice Choice)? best = null;
        foreach (var holder in holdersByWorker.Values.Where(holder => holder.Asked is null))
        {
            if (
                ChoiceFrom(holder) is { } choice
                && (best is null || choice.SecondsSaved > best.Value.Choice.SecondsSaved)
            )
            {
                best = (holder, choice);
            }
        }

        return best;
    }

    private RecallChoice? ChoiceFrom(Holder holder)
    {
        var candidates = holder.Candidates.ToList();
        var mayTakeAll = candidates.Count < holder.Progress.ClassCount;
        var outlook = pace.Outlook(holder.Progress, events.Now);

        // A host that has given classes back will stop anyway.
        var stopsHost = support.StopsHost && !holder.HasGivenBack;
        return RecallChoice.Make(candidates, mayTakeAll, outlook, pace.CostOfAnotherHost, stopsHost);
    }

    private void Requeue(Holder holder, List<Unit> units)
    {
        if (units.Count == 0)
        {
            return;
        }

        var account = holder.Account;
        var job = new Job(units);
        account.Remove(units);
        foreach (var className in job.Tests.Select(test => test.Class).Distinct())
        {
            holder.Progress.Remove(className);
        }

        backlog.TakeBack(account.Batch.Worker, kept: account.Job, given: job);
        events.Emit(new TestsGivenBack(account.Batch, [.. job.Tests]));
    }

    /// <summary>A running batch whose host can give classes back.</summary>
    private sealed class Holder(BatchAccount account, BatchProgress progress, HashSet<string> movable)
    {
        public BatchAccount Account => account;

        public BatchProgress Progress => progress;

        /// <summary>The classes of the request that the host has yet to answer.</summary>
        public List<string>? Asked { get; set; }

        public bool HasGivenBack { get; set; }

        public IEnumerable<WaitingClass> Candidates =>
            progress.Waiting.Where(waiting => movable.Contains(waiting.Name));
    }
}
