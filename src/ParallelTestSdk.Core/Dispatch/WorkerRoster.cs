namespace ParallelTestSdk.Core.Dispatch;

/// <summary>The workers of a run. A number joins at most once, so that its hooks run only once.</summary>
/// <param name="slots">The highest worker number. The lowest is 1.</param>
internal sealed class WorkerRoster(int slots)
{
    private readonly HashSet<int> present = [];
    private readonly HashSet<int> gone = [];
    private readonly SortedSet<int> idle = [];

    /// <summary>The workers that have joined and have had no batch yet.</summary>
    private readonly HashSet<int> unused = [];

    public int Count => present.Count;

    /// <summary>How many workers are present or may still join.</summary>
    public int Usable => slots - gone.Count;

    /// <summary>How many workers have joined, whether or not they are still present.</summary>
    public int Joined => present.Count + gone.Count;

    public IReadOnlyCollection<int> Present => present;

    public IReadOnlyCollection<int> Idle => idle;

    public bool IsPresent(int worker) => present.Contains(worker);

    /// <summary>How many other workers have joined and have had no batch yet.</summary>
    public int CountUnusedBesides(int worker) => unused.Count - (unused.Contains(worker) ? 1 : 0);

    /// <summary>The numbers that may still join, those with work planned for them first.</summary>
    public IEnumerable<int> Vacant(IEnumerable<int> awaited) =>
        awaited
            .Order()
            .Union(Enumerable.Range(1, slots))
            .Where(worker => !present.Contains(worker) && !gone.Contains(worker));

    public void Join(int worker)
    {
        present.Add(worker);
        unused.Add(worker);
    }

    public void BecomeIdle(int worker) => idle.Add(worker);

    public void BecomeBusy(int worker)
    {
        idle.Remove(worker);
        unused.Remove(worker);
    }

    public void Leave(int worker)
    {
        BecomeBusy(worker);
        present.Remove(worker);
        gone.Add(worker);
    }
}
