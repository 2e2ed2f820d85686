using ParallelTestSdk.Core.Discovery;

namespace ParallelTestSdk.Core.Dispatch;

/// <summary>Which result of a test this is, in terms that hold in the next attempt too.</summary>
/// <param name="Owner">The test's key or, for a row that discovery did not list, its method.</param>
/// <param name="Occurrence">How many results of this name came before: a failed clean-up repeats its test's name.</param>
internal readonly record struct ResultSlot(string Owner, string Name, int Occurrence);

/// <param name="Listed">The inventory's test, or null for a row that discovery did not list.</param>
internal sealed record Report(TestResult Result, TestEntry? Listed, ResultSlot Slot);

/// <summary>What a running batch's host has reported, and what waits for its end.</summary>
internal sealed class BatchAccount(Batch batch, Job job)
{
    private readonly HashSet<TestEntry> awaited = [.. batch.Tests];
    private readonly HashSet<TestEntry> members = [.. batch.Tests];
    private readonly Dictionary<(string, string), int> occurrences = [];
    private readonly List<TestEntry> unlisted = [];

    public Batch Batch { get; } = batch;

    public Job Job { get; } = job;

    public bool HasResults { get; private set; }

    /// <summary>We ended its host, so that nobody is to blame.</summary>
    public bool Withdrawn { get; set; }

    /// <summary>The results of a crash's suspects, which count only if the crash is explained.</summary>
    public List<Report> Suspended { get; } = [];

    /// <summary>The results of a retry, which are matched with the failures when all are in.</summary>
    public List<Report> Retried { get; } = [];

    /// <summary>The failures that get another attempt.</summary>
    public List<Failure> ToRetry { get; } = [];

    public bool Holds(TestEntry test) => members.Contains(test);

    public bool Awaits(TestEntry test) => awaited.Contains(test);

    public Report Record(TestResult result, TestEntry? listed)
    {
        HasResults = true;
        if (listed is null)
        {
            unlisted.Add(result.Test);
        }
        else
        {
            awaited.Remove(listed);
        }

        var (owner, name) = listed is null ? (result.Test.Method, "") : (listed.Key, result.Test.Name);
        var occurrence = occurrences.GetValueOrDefault((owner, name));
        occurrences[(owner, name)] = occurrence + 1;
        return new(result, listed, new(owner, name, occurrence));
    }

    /// <summary>
    /// The tests that have no result. Rows made from generated data (a new GUID, the time) have other names in
    /// each process, so results that discovery did not list stand in for the missing rows of their method or, where
    /// a custom name hides the method, one for one within their class. A host that died must have given enough of them.
    /// </summary>
    public List<TestEntry> Missing(bool hostCompleted)
    {
        var missing = Batch.Tests.Where(awaited.Contains).ToList();
        if (unlisted.Count == 0)
        {
            return missing;
        }

        var methods = Batch.Tests.Select(test => test.Method).ToHashSet();
        var missingRows = missing.ToLookup(test => test.Method);
        var renamed = unlisted
            .GroupBy(test => test.Method)
            .Where(rows => hostCompleted || rows.Count() >= missingRows[rows.Key].Count())
            .Select(rows => rows.Key)
            .ToHashSet();
        var spare = unlisted
            .Where(test => hostCompleted && !methods.Contains(test.Method))
            .GroupBy(test => test.Class)
            .ToDictionary(group => group.Key, group => group.Count());
        return missing.FindAll(test =>
            !renamed.Contains(test.Method) && (spare[test.Class] = spare.GetValueOrDefault(test.Class) - 1) < 0
        );
    }
}
