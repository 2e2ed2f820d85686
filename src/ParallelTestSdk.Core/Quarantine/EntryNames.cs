using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Extensibility;

namespace ParallelTestSdk.Core.Quarantine;

/// <summary>
/// Says which test each entry of a quarantine list stands for. An entry may have the short name that the platform
/// prints, which counts only where it can mean no other test: an excuse for the wrong one would hide a real failure.
/// </summary>
internal sealed class EntryNames
{
    private readonly QuarantineScope scope;
    private readonly Lazy<bool> isShared;
    private readonly Dictionary<QuarantineEntry, string> fullNames = [];
    private readonly Dictionary<QuarantineEntry, string> refusals = [];

    public EntryNames(IReadOnlyList<QuarantineEntry> list, QuarantineScope scope)
    {
        this.scope = scope;
        isShared = new Lazy<bool>(() => !list.All(IsOfThisAssembly) || scope.MayBeShared());
        var own = list.Where(IsOfThisAssembly).ToList();
        if (own.Count == 0)
        {
            return;
        }

        var tests = scope.Inventory.Tests;
        var listedNames = tests.Select(test => StoredText.Name(test.FullName)).ToHashSet();
        var byPrintedName = new Lazy<ILookup<string, TestEntry>>(() =>
            tests.ToLookup(test => StoredText.Name(test.PrintedName))
        );
        foreach (var entry in own.Where(entry => !listedNames.Contains(OwnName(entry))))
        {
            var withPlainSpaces = TestNames.WithPlainSpaces(OwnName(entry));
            if (listedNames.Contains(withPlainSpaces))
            {
                fullNames[entry] = withPlainSpaces;
            }
            else
            {
                Resolve(entry, byPrintedName.Value);
            }
        }
    }

    /// <summary>Why short names that match a test excuse nothing.</summary>
    public IEnumerable<string> Refusals => refusals.Values;

    public bool IsRefused(QuarantineEntry entry) => refusals.ContainsKey(entry);

    public bool IsOfThisAssembly(QuarantineEntry entry) => QuarantineEntries.AppliesTo(entry, scope.Inventory.Assembly);

    /// <summary>The full name of the entry's test, in its stored form.</summary>
    public string Of(QuarantineEntry entry) => fullNames.GetValueOrDefault(entry) ?? OwnName(entry);

    /// <summary>Whether the entry may be meant for another project's test.</summary>
    public bool MayBeForeign(QuarantineEntry entry) => entry.Assembly.Length == 0 && isShared.Value;

    private static string OwnName(QuarantineEntry entry) => StoredText.Name(entry.Test);

    private void Resolve(QuarantineEntry entry, ILookup<string, TestEntry> byPrintedName)
    {
        var name = OwnName(entry);
        var matches = Matches(name, byPrintedName).DistinctBy(match => match.FullName).ToList();
        if (matches.Count == 0 || matches.Exists(match => match.FullName == name))
        {
            return;
        }

        if (WhyUnsafe(entry, matches) is { } why)
        {
            refusals[entry] = $"the quarantine entry '{Words.Safe(name)}' excuses nothing, since {why}";
            return;
        }

        fullNames[entry] = matches[0].FullName;
    }

    /// <summary>Discovery may list a method in place of its rows, whose names add arguments to its own.</summary>
    private static IEnumerable<Match> Matches(string name, ILookup<string, TestEntry> byPrintedName)
    {
        var method = TestNames.Stem(name);
        var arguments = name[method.Length..];
        var listed = byPrintedName[name].Select(test => new Match(test, StoredText.Name(test.FullName)));
        var rows = byPrintedName[method].Select(test => new Match(test, StoredText.Name(test.FullName + arguments)));
        return listed.Concat(rows);
    }

    private string? WhyUnsafe(QuarantineEntry entry, List<Match> matches)
    {
        if (matches.Count > 1)
        {
            var names = Words.FirstFew(matches.ConvertAll(match => match.FullName));
            return $"{Words.Count(matches.Count, "test")} have that name; write one in full: {names}";
        }

        var fix = $"write '{Words.Safe(matches[0].FullName)}'";
        if (MayBeForeign(entry))
        {
            var assembly = Words.Safe(scope.Inventory.Assembly);
            return $"another project may have a test of that name; {fix}, or give the entry the assembly {assembly}";
        }

        if (scope.IsFiltered && !IsUniqueBeyondFilter(matches[0].Test))
        {
            return $"the filter may hide another test of that name; {fix}";
        }

        return null;
    }

    /// <summary>
    /// The assembly's metadata tells only of methods: not of display names, nor of the instances of a parameterised
    /// class.
    /// </summary>
    private bool IsUniqueBeyondFilter(TestEntry test)
    {
        var method = TestNames.MethodWithoutClass(test.Class, test.Method);
        var isNamedAfterMethod = TestNames.Stem(test.PrintedName) == method;
        var isOfPlainClass = test.FullName == $"{test.Class}.{test.PrintedName}";
        return isNamedAfterMethod && isOfPlainClass && !scope.HasNamesake(test);
    }

    private sealed record Match(TestEntry Test, string FullName);
}
