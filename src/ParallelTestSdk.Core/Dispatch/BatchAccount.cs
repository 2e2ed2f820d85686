using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Planning;

namespace ParallelTestSdk.Core.Dispatch;

/// <summary>
/// Identifies one of a test's results in a way that also holds in the next attempt. It is stored in the shared queue,
/// so its property names are a format.
/// </summary>
/// <param name="Owner">The test's key or, for a row that discovery did not list, its method.</param>
/// <param name="Occurrence">
/// How many results of this name came before. A failed clean-up repeats its test's name.
/// </param>
internal readonly record struct ResultSlot(string Owner, string Name, int Occurrence);

/// <param name="Listed">The inventory's test, or null for a row that discovery did not list.</param>
internal sealed record ReportedResult(TestResult Result, TestEntry? Listed, ResultSlot Slot);

/// <summary>What a running batch's host has reported so far, and what must wait for the batch to end.</summary>
internal sealed class BatchAccount(Batch batch, Job job)
{
    private readonly HashSet<TestEntry> awaited = [.. batch.Tests];
    private readonly HashSet<TestEntry> members = [.. batch.Tests];
    private readonly Dictionary<(string Owner, string Name), int> occurrences = [];
    private readonly List<TestEntry> unlisted = [];
    private Dictionary<string, List<TestEntry>>? rowsByMethod;
    private HashSet<string>? classes;

    /// <summary>Without the tests that its host has given back.</summary>
    public Batch Batch { get; private set; } = batch;

    public Job Job { get; private set; } = job;

    public bool HasResults { get; private set; }

    public bool HasFailures { get; private set; }

    /// <summary>We ended its host ourselves, so no test is to blame for the death.</summary>
    public bool IsWithdrawn { get; set; }

    /// <summary>The results of tests that are suspected of an earlier crash, judged when this batch ends.</summary>
    public List<ReportedResult> SuspectResults { get; } = [];

    /// <summary>The results of a retry, which are matched with the failures once all are in.</summary>
    public List<ReportedResult> RetryResults { get; } = [];

    /// <summary>The failures that get another attempt.</summary>
    public List<Failure> FailuresToRetry { get; } = [];

    /// <summary>How many unlisted results of each kind the host has reported, counted or not.</summary>
    public Dictionary<UnlistedKind, int> UnlistedSeen { get; } = [];

    /// <summary>How many of the host's results name an unlisted class, and may stand in for listed tests.</summary>
    public int ResultsOfUnknownClasses { get; set; }

    private Dictionary<string, List<TestEntry>> RowsByMethod =>
        rowsByMethod ??= Batch.Tests.GroupBy(test => test.Method).ToDictionary(rows => rows.Key, rows => rows.ToList());

    public bool HasMethod(string method) => RowsByMethod.ContainsKey(method);

    /// <summary>The batch's rows of a method. Each call gives the same list.</summary>
    public IReadOnlyList<TestEntry> RowsOf(string method) => RowsByMethod.GetValueOrDefault(method) ?? [];

    public bool HasClass(string className)
    {
        classes ??= [.. Batch.Tests.Select(test => test.Class)];
        return classes.Contains(className);
    }

    public bool Contains(TestEntry test) => members.Contains(test);

    public bool Awaits(TestEntry test) => awaited.Contains(test);

    /// <summary>Takes out units that the host has not started and will not.</summary>
    public void Remove(List<Unit> units)
    {
        var tests = units.SelectMany(unit => unit.Tests).ToList();
        awaited.ExceptWith(tests);
        members.ExceptWith(tests);
        Job = Job with { Units = [.. Job.Units.Where(unit => members.Contains(unit.Tests[0]))] };
        Batch = Batch with { Tests = [.. Job.Tests] };
        rowsByMethod = null;
        classes = null;
    }

    /// <param name="listed">The inventory's test, or null for a row that discovery did not list.</param>
    public ReportedResult Record(TestResult result, TestEntry? listed)
    {
        HasResults = true;
        HasFailures = HasFailures || result.Outcome == Outcome.Failed;
        if (listed is null)
        {
            if (!result.Test.IsExplicit)
            {
                unlisted.Add(result.Test);
            }

            return new ReportedResult(result, Listed: null, NextSlot(result.Test.Method, name: ""));
        }

        awaited.Remove(listed);
        return new ReportedResult(result, listed, NextSlot(listed.Key, result.Test.Name));
    }

    /// <summary>The tests that have no result.</summary>
    /// <remarks>
    /// Rows made from generated data (a new GUID, the time) have other names in each process. So results that
    /// discovery did not list stand in for the missing rows of their method. Where a custom name hides the method,
    /// each stands in for one missing test of its class.
    /// </remarks>
    public List<TestEntry> Missing(bool hostCompleted)
    {
        var unreported = Batch.Tests.Where(awaited.Contains).ToList();
        if (unlisted.Count == 0)
        {
            return unreported;
        }

        var coveredMethods = MethodsCoveredByUnlistedRows(unreported, hostCompleted);
        var standInsByClass = hostCompleted ? CountResultsWithHiddenMethod() : [];
        var missing = new List<TestEntry>();
        foreach (var test in unreported)
        {
            if (coveredMethods.Contains(test.Method))
            {
                continue;
            }

            if (standInsByClass.GetValueOrDefault(test.Class) > 0)
            {
                standInsByClass[test.Class]--;
            }
            else
            {
                missing.Add(test);
            }
        }

        return missing;
    }

    private ResultSlot NextSlot(string owner, string name)
    {
        var occurrence = occurrences.GetValueOrDefault((owner, name));
        occurrences[(owner, name)] = occurrence + 1;
        return new ResultSlot(owner, name, occurrence);
    }

    /// <summary>A host that died covers a method only if it reported at least as many rows as are missing.</summary>
    private HashSet<string> MethodsCoveredByUnlistedRows(List<TestEntry> unreported, bool hostCompleted)
    {
        var unreportedByMethod = unreported.ToLookup(test => test.Method);
        return unlisted
            .GroupBy(test => test.Method)
            .Where(rows => hostCompleted || rows.Count() >= unreportedByMethod[rows.Key].Count())
            .Select(rows => rows.Key)
            .ToHashSet();
    }

    /// <summary>Counts, for each class, the unlisted results that name none of the batch's methods.</summary>
    private Dictionary<string, int> CountResultsWithHiddenMethod()
    {
        return unlisted
            .Where(test => !HasMethod(test.Method))
            .GroupBy(test => test.Class)
            .ToDictionary(tests => tests.Key, tests => tests.Count());
    }
}
