using System.Collections.Concurrent;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Extensibility;

namespace ParallelTestSdk.Core.Quarantine;

/// <summary>The rules of quarantine: what a run's results mean for the list. It knows no store.</summary>
/// <param name="entriesByName">The entries that apply to the assembly, by the stored full names of their tests.</param>
internal sealed class QuarantineTally(
    QuarantineOptions options,
    string assembly,
    ILookup<string, QuarantineEntry> entriesByName
)
{
    private const int MaxListed = 20;

    private readonly Dictionary<string, Observation> observationsByName = [];

    // These map an entry's key to its test, or to null if the entry was not added or released after all. They are
    // filled as the store applies the changes, because another run may have changed an entry since it was loaded. A
    // store may apply a change more than once, and from several threads.
    private readonly ConcurrentDictionary<string, string?> added = new();
    private readonly ConcurrentDictionary<string, string?> released = new();

    public bool IsListed(string test) => entriesByName.Contains(StoredText.Name(test));

    public void Observe(string test, bool passed, string? lastFailure)
    {
        // A pass at the first attempt matters only for a test that is on the list.
        var passedAtOnce = passed && lastFailure is null;
        if (passedAtOnce && entriesByName.Count == 0)
        {
            return;
        }

        var name = StoredText.Name(test);
        if (name.Length == 0 || (passedAtOnce && !entriesByName.Contains(name)))
        {
            return;
        }

        var earlier = observationsByName.GetValueOrDefault(name);
        var failure = passedAtOnce ? earlier.LastFailure : StoredText.Line(lastFailure ?? "");
        observationsByName[name] = new Observation(earlier.FailedForGood || !passed, failure);
    }

    /// <summary>What this run changes in the list: nothing unless it records.</summary>
    public List<QuarantineChange> Changes(DateTimeOffset now)
    {
        if (!options.Record)
        {
            return [];
        }

        var changes = new List<QuarantineChange>();
        foreach (var (name, observation) in observationsByName)
        {
            foreach (var entry in entriesByName[name])
            {
                changes.Add(new QuarantineChange(entry.Key, current => Update(entry.Key, current, observation, now)));
            }
        }

        var flaky = NewlyFlaky();
        if (flaky.Count > options.Limit)
        {
            return changes;
        }

        foreach (var name in flaky)
        {
            var entry = new QuarantineEntry
            {
                Assembly = assembly,
                Test = name,
                Added = now,
            };
            changes.Add(new QuarantineChange(entry.Key, current => Add(entry, name, current, now)));
        }

        return changes;
    }

    /// <summary>
    /// Says so if there were too many new flaky tests to quarantine. Excused failures are the console report's to list.
    /// </summary>
    public IEnumerable<string> DescribeRun()
    {
        if (!options.Record)
        {
            return [];
        }

        var flaky = NewlyFlaky().Count;
        if (flaky <= options.Limit)
        {
            return [];
        }

        return
        [
            $"{Words.Count(flaky, "new test")} passed only on retry, "
                + $"more than ParallelQuarantineLimit ({options.Limit}), so none was quarantined.",
        ];
    }

    /// <summary>What the store made of <see cref="Changes"/>.</summary>
    public IEnumerable<string> DescribeChanges()
    {
        var lines = new List<string>();
        var addedTests = added.Values.OfType<string>().ToList();
        if (addedTests.Count > 0)
        {
            lines.Add($"quarantined {Words.Count(addedTests.Count, "flaky test")} in {options.DisplayName}:");
            lines.AddRange(ListTests(addedTests));
        }

        var releasedTests = released.Values.OfType<string>().ToList();
        if (releasedTests.Count > 0)
        {
            var passes = Words.Count(options.Release ?? 0, "pass", "passes");
            lines.Add($"released {Words.Count(releasedTests.Count, "test")} from quarantine after {passes} in a row:");
            lines.AddRange(ListTests(releasedTests));
        }

        return lines;
    }

    private static List<string> ListTests(List<string> tests)
    {
        var lines = tests
            .Select(test => $"  {Words.Safe(test)}")
            .Order(StringComparer.Ordinal)
            .Take(MaxListed)
            .ToList();
        if (tests.Count > MaxListed)
        {
            lines.Add($"  and {tests.Count - MaxListed} more");
        }

        return lines;
    }

    /// <summary>
    /// A flaky row is left out if a row of the same name failed for good, because its entry would excuse that row too.
    /// </summary>
    private List<string> NewlyFlaky() =>
        [
            .. observationsByName
                .Where(test => !test.Value.FailedForGood && !entriesByName.Contains(test.Key))
                .Select(test => test.Key),
        ];

    /// <param name="current">The entry that another run has added in the meantime, if any.</param>
    private QuarantineEntry Add(QuarantineEntry entry, string name, QuarantineEntry? current, DateTimeOffset now)
    {
        added[entry.Key] = current is null ? name : null;
        return WithFailure(current ?? entry, observationsByName[name].LastFailure!, now);
    }

    /// <summary>Counts a pass or a failure of a listed test.</summary>
    /// <returns>Null if the test is not to be on the list any more.</returns>
    private QuarantineEntry? Update(string key, QuarantineEntry? current, Observation observation, DateTimeOffset now)
    {
        released[key] = null;
        if (current is null)
        {
            // Someone took it off the list while the tests ran.
            return null;
        }

        if (observation.LastFailure is { } failure)
        {
            return WithFailure(current, failure, now);
        }

        var next = QuarantineEntries.Copy(current);
        next.Passes++;
        if (next.Passes >= options.Release)
        {
            released[key] = current.Test;
            return null;
        }

        return next;
    }

    private QuarantineEntry WithFailure(QuarantineEntry entry, string failure, DateTimeOffset now)
    {
        var next = QuarantineEntries.Copy(entry);
        next.Passes = 0;
        next.LastFailed = now;
        next.LastFailure = failure;
        next.Fields = QuarantineFields.Merge(entry.Fields.Concat(options.Fields));
        return next;
    }

    /// <summary>The results of all rows that share one name.</summary>
    /// <param name="FailedForGood">The last attempt of some row failed.</param>
    /// <param name="LastFailure">Null if every row passed at its first attempt.</param>
    private readonly record struct Observation(bool FailedForGood, string? LastFailure);
}
