namespace ParallelTestSdk.Core.Dispatch;

/// <summary>The workers of a run. A number joins once, so that its hooks run once.</summary>
/// <param name="slots">The numbers go from 1 to this.</param>
internal sealed class WorkerRoster(int slots)
{
    private readonly HashSet<int> present = [];
    private readonly HashSet<int> gone = [];
    private readonly HashSet<int> fresh = [];
    private readonly SortedSet<int> idle = [];

    public int Count => present.Count;

    /// <summary>The workers that are here or may still join.</summary>
    public int Usable => slots - gone.Count;

    public IReadOnlyCollection<int> Present => present;

    public IReadOnlyCollection<int> Idle => idle;

    public bool IsPresent(int worker) => present.Contains(worker);

    /// <summary>How many others have joined and have had no batch yet.</summary>
    public int WaitingBesides(int worker) => fresh.Count - (fresh.Contains(worker) ? 1 : 0);

    /// <summary>The numbers that may still join, those with work planned for them first.</summary>
    public IEnumerable<int> Vacant(IEnumerable<int> awaited) =>
        awaited
            .Order()
            .Union(Enumerable.Range(1, slots))
            .Where(worker => !present.Contains(worker) && !gone.Contains(worker));

    public void Join(int worker)
    {
        present.Add(worker);
        fresh.Add(worker);
    }

    public void BecomeIdle(int worker) => idle.Add(worker);

    public void BecomeBusy(int worker)
    {
        idle.Remove(worker);
        fresh.Remove(worker);
    }

    public void Leave(int worker)
    {
        BecomeBusy(worker);
        present.Remove(worker);
        gone.Add(worker);
    }
}
