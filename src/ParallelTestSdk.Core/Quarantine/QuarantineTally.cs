using System.Collections.Concurrent;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Extensibility;

namespace ParallelTestSdk.Core.Quarantine;

/// <summary>The rules of quarantine: what a run's results mean for the list. It knows no store.</summary>
internal sealed class QuarantineTally(QuarantineOptions options, string assembly, IReadOnlyList<QuarantineEntry> list)
{
    private const int Shown = 20;

    private readonly ILookup<string, QuarantineEntry> listed = list.Where(entry =>
            entry.Assembly.Length == 0 || entry.Assembly.Equals(assembly, StringComparison.OrdinalIgnoreCase)
        )
        .ToLookup(entry => StoredText.Name(entry.Test));

    private readonly Dictionary<string, Seen> seen = [];

    // Filled as the store applies the changes, since another run may have changed an entry since it was loaded.
    private readonly ConcurrentDictionary<string, string?> added = new();
    private readonly ConcurrentDictionary<string, string?> released = new();

    public bool IsListed(string test) => listed.Contains(StoredText.Name(test));

    public void Observe(string test, bool passed, string? lastFailure)
    {
        var failure = passed && lastFailure is null ? null : StoredText.Line(lastFailure ?? "");
        if (failure is null && listed.Count == 0)
        {
            return;
        }

        var name = StoredText.Name(test);
        if (name.Length > 0 && (failure is not null || listed.Contains(name)))
        {
            var earlier = seen.GetValueOrDefault(name);
            seen[name] = new(earlier.Failed || !passed, failure ?? earlier.Failure);
        }
    }

    /// <summary>What this run changes in the list: nothing unless it records.</summary>
    public List<QuarantineChange> Changes(DateTimeOffset now)
    {
        if (!options.Record)
        {
            return [];
        }

        var changes = seen.SelectMany(test =>
                listed[test.Key]
                    .Select(entry => new QuarantineChange(entry.Key, current =>
                        Counted(entry.Key, current, test.Value.Failure, now)
                    ))
            )
            .ToList();
        var flaky = NewlyFlaky();
        foreach (var test in flaky.Count > options.Limit ? [] : flaky)
        {
            var entry = new QuarantineEntry
            {
                Assembly = assembly,
                Test = test,
                Added = now,
            };
            changes.Add(new(entry.Key, current =>
                {
                    added[entry.Key] = current is null ? test : null;
                    return WithFailure(current ?? entry, seen[test].Failure!, now);
                }));
        }

        return changes;
    }

    /// <summary>Only the failsafe: the console report lists the failures that were excused.</summary>
    public IEnumerable<string> DescribeRun() =>
        options.Record && NewlyFlaky().Count is var flaky && flaky > options.Limit
            ?
            [
                $"{Words.Count(flaky, "new test")} passed only on retry, more than ParallelQuarantineLimit ({options.Limit}), so none was quarantined.",
            ]
            : [];

    /// <summary>What the store made of <see cref="Changes"/>.</summary>
    public IEnumerable<string> DescribeChanges() =>
        [
            .. Section(added.Values.OfType<string>().Select(test => Words.Safe(test)), count =>
                $"quarantined {Words.Count(count, "flaky test")} in {options.Shown}:"
            ),
            .. Section(released.Values.OfType<string>().Select(test => Words.Safe(test)), count =>
                $"released {Words.Count(count, "test")} from quarantine after {Words.Count(options.Release ?? 0, "pass", "passes")} in a row:"
            ),
        ];

    private static IEnumerable<string> Section(IEnumerable<string> items, Func<int, string> heading)
    {
        var lines = items.Order(StringComparer.Ordinal).Select(item => "  " + item).ToList();
        return lines.Count == 0
            ? []
            :
            [
                heading(lines.Count),
                .. lines.Take(Shown),
                .. lines.Count > Shown ? [$"  and {lines.Count - Shown} more"] : Array.Empty<string>(),
            ];
    }

    // A name that one row shares with a row that failed for good stays out, or the list would excuse that row too.
    private List<string> NewlyFlaky() =>
        [.. seen.Where(test => !test.Value.Failed && !listed.Contains(test.Key)).Select(test => test.Key)];

    private QuarantineEntry? Counted(string key, QuarantineEntry? current, string? failure, DateTimeOffset now)
    {
        released[key] = null;
        if (current is null)
        {
            // Someone took it off the list while the tests ran.
            return null;
        }

        if (failure is not null)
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
        (next.Passes, next.LastFailed, next.LastFailure, next.Fields) = (
            0,
            now,
            failure,
            QuarantineFields.Merge(entry.Fields.Concat(options.Fields))
        );
        return next;
    }

    /// <summary>All rows of one name. Failure is null if each passed at its first attempt.</summary>
    private readonly record struct Seen(bool Failed, string? Failure);
}
