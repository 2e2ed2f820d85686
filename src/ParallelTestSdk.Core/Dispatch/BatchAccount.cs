namespace ParallelTestSdk.Core;

/// <summary>Which of a batch's tests its host has reported.</summary>
internal sealed class BatchAccount(Batch batch)
{
    private readonly HashSet<TestEntry> awaited = [.. batch.Tests];
    private readonly HashSet<TestEntry> members = [.. batch.Tests];
    private readonly List<TestEntry> unlisted = [];

    public Batch Batch { get; } = batch;

    public bool Holds(TestEntry test) => members.Contains(test);

    public void Reported(TestEntry test) => awaited.Remove(test);

    public void ReportedUnlisted(TestEntry test) => unlisted.Add(test);

    /// <summary>
    /// The tests that have no result. Rows made from generated data (a new GUID, the time) have other names in
    /// each process, so results that discovery did not list stand in for the missing rows of their method or, where
    /// a custom name hides the method, one for one within their class. That holds only if the host ran to its end.
    /// </summary>
    public List<TestEntry> Missing(bool hostCompleted)
    {
        var missing = Batch.Tests.Where(awaited.Contains).ToList();
        if (!hostCompleted || unlisted.Count == 0)
        {
            return missing;
        }

        var methods = Batch.Tests.Select(test => test.Method).ToHashSet();
        var renamed = unlisted.Select(test => test.Method).ToHashSet();
        var spare = unlisted.Where(test => !methods.Contains(test.Method)).GroupBy(test => test.Class).ToDictionary(group => group.Key, group => group.Count());
        return missing.FindAll(test => !renamed.Contains(test.Method) && (spare[test.Class] = spare.GetValueOrDefault(test.Class) - 1) < 0);
    }
}
