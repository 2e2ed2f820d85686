using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Extensibility;

namespace ParallelTestSdk.Core.Quarantine;

/// <summary>
/// Finds the entries of a quarantine list that match no test. It waits for the results, since those have rows that
/// discovery did not list.
/// </summary>
internal sealed class UnmatchedEntries(IReadOnlyList<QuarantineEntry> list, EntryNames names, QuarantineScope scope)
{
    /// <summary>Each search reads every name of the suite, and a shared list may have thousands of entries.</summary>
    private const int MaxSearches = 50;

    private readonly List<TestEntry> reported = [];

    /// <summary>Takes the test of each result that a host gave.</summary>
    public void Observe(TestEntry test) => reported.Add(test);

    /// <returns>Warnings.</returns>
    public List<string> Describe()
    {
        if (list.Count == 0 || scope.IsFiltered || scope.Inventory.Tests.Count == 0)
        {
            return [];
        }

        var tests = KnownTests();
        var known = tests.Select(test => StoredText.Name(test.FullName)).ToHashSet();
        var finishedByClass = FinishedByClass();
        var warnings = list.Where(entry => HasMistypedAssembly(entry) && known.Contains(names.Of(entry)))
            .Select(DescribeAssembly)
            .ToList();
        var searches = 0;
        foreach (var entry in list.Where(entry => names.IsOfThisAssembly(entry) && !names.IsRefused(entry)))
        {
            var name = names.Of(entry);
            if (known.Contains(name))
            {
                continue;
            }

            var className = ClassOf(name, finishedByClass);
            if (className is not null && !finishedByClass[className])
            {
                // It may be an unlisted row of a test that did not run here. The node that runs the class tells.
                continue;
            }

            var mayExistElsewhere = scope.HasManyFrameworks || (className is null && names.MayBeForeign(entry));
            if (!mayExistElsewhere)
            {
                var isShown = warnings.Count < Words.MaxWarningsOfAKind;
                warnings.Add(DescribeEntry(entry, isShown ? Nearest(name, tests) : null));
            }
            else if (++searches <= MaxSearches && NearestName.Find(name, known, NearestName.TypoSlips) is { } nearest)
            {
                warnings.Add(DescribeEntry(entry, nearest));
            }
        }

        return warnings;
    }

    /// <summary>The class that a name is of, or is. NUnit may put arguments after it.</summary>
    private static string? ClassOf(string name, Dictionary<string, bool> classes)
    {
        var end = name.Length;
        while (end > 0 && !classes.ContainsKey(name[..end]))
        {
            end = name.AsSpan(0, end).LastIndexOfAny(".(<");
        }

        return end > 0 ? name[..end] : null;
    }

    /// <summary>An entry for a method matches neither its rows nor its display name, but is meant for them.</summary>
    private static string? Nearest(string name, List<TestEntry> tests) =>
        tests.Find(test => test.Method == name)?.FullName
        ?? NearestName.Find(name, tests.Select(test => test.FullName));

    /// <summary>Discovery may list a method in place of its rows. Its own name then matches no result.</summary>
    private List<TestEntry> KnownTests()
    {
        var listedNames = scope.Inventory.Tests.Select(test => test.FullName).ToHashSet();
        var unfolded = reported
            .Where(test => !listedNames.Contains(test.FullName))
            .Select(test => test.Method)
            .ToHashSet();
        var listed = scope.Inventory.Tests.Where(test =>
            test.FullName != test.Method || !unfolded.Contains(test.Method)
        );
        return [.. listed, .. reported];
    }

    /// <summary>For each class, whether all of its methods have results.</summary>
    private Dictionary<string, bool> FinishedByClass()
    {
        var methods = reported.Select(test => test.Method).ToHashSet();
        return scope.Inventory.Classes.ToDictionary(
            testClass => testClass.Name,
            testClass => testClass.Tests.All(test => methods.Contains(test.Method))
        );
    }

    private bool HasMistypedAssembly(QuarantineEntry entry)
    {
        var assembly = scope.Inventory.Assembly;
        return !names.IsOfThisAssembly(entry)
            && Spelling.OneSlipFrom(entry.Assembly, [assembly, $"{assembly}.dll"]) is not null;
    }

    private string DescribeAssembly(QuarantineEntry entry) =>
        $"the quarantine entry '{Words.Safe(entry.Test)}' is for the assembly {Words.Safe(entry.Assembly)}; "
        + $"did you mean {Words.Safe(scope.Inventory.Assembly)}?";

    private string DescribeEntry(QuarantineEntry entry, string? nearest) =>
        $"the quarantine entry '{Words.Safe(entry.Test)}' matches no test of {Words.Safe(scope.Inventory.Assembly)}"
        + NearestName.Hint(nearest);
}
