using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Metadata;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Runner.VSTest.Wire;
using static ParallelTestSdk.Runner.VSTest.Selectors.NUnitWhere;

namespace ParallelTestSdk.Runner.VSTest.Selectors;

/// <summary>Selects NUnit's tests with the run setting <c>NUnit.Where</c>, by whole fixtures where it can.</summary>
/// <param name="userWhere">The user's selection, in the same language.</param>
internal sealed class NUnitSelector(Inventory inventory, NUnitTree tree, string? userWhere, string seed) : Selector
{
    /// <summary>A quoted name that no test and no category has.</summary>
    private const string Nothing = "'ParallelTestSdk.Nothing'";

    private readonly NUnitRows singleRows = new(tree);
    private readonly Dictionary<string, TestEntry> byName = NUnitResultNames.Index(inventory.Tests);
    private readonly Dictionary<string, NUnitTest> explicitByName = tree
        .ExplicitTests.DistinctBy(test => test.Key)
        .ToDictionary(test => test.Key);

    private readonly Dictionary<string, int> classSizes = CountBy(tree.Tests, test => test.Class);
    private readonly Dictionary<string, int> methodSizes = CountBy(tree.Tests, test => test.Method);
    private readonly Dictionary<string, string> classOfFixture = tree
        .Tests.DistinctBy(test => test.Fixture.FullName)
        .ToDictionary(test => test.Fixture.FullName, test => test.Class);

    /// <summary>Tests of one name are one entry of the inventory, and must run together.</summary>
    private readonly ILookup<string, NUnitTest> testsWithSharedName = tree
        .Tests.Where(test => !tree.IsUnique(test.Key))
        .ToLookup(test => test.Key);

    /// <summary>The explicit tests, by the name of the ordinary test that each goes with.</summary>
    private readonly ILookup<string, NUnitTest> attachedExplicitTests = AttachExplicitTests(tree);

    /// <summary>What the adapter needs beside a selection, with the user's version of NUnit.</summary>
    public IReadOnlyList<(string Path, string Value)> ExtraSettings { get; init; } = [];

    protected override IEnumerable<(string Path, string Value)> SerialSettings =>
        [("RunConfiguration/CollectDataForEachTestSeparately", "true")];

    public override Share Select(IReadOnlyList<TestEntry> tests)
    {
        var selection = new Selection();
        foreach (var testClass in tests.SelectMany(TestsOfEntry).GroupBy(test => test.Class))
        {
            if (testClass.Count() == classSizes[testClass.Key])
            {
                AddWholeClass(selection, testClass);
            }
            else
            {
                AddPartOfClass(selection, testClass);
            }
        }

        var explicitTests = tests.SelectMany(test => attachedExplicitTests[test.Key]).ToList();
        var notExplicit = "";
        if (tree.ListsExplicitTests)
        {
            AddRows(selection, explicitTests);
        }
        else
        {
            notExplicit = AndNoneOf(explicitTests);
        }

        // The adapter hands NUnit a selection with a category in it as it is. Any other it turns into a list of
        // names, which loses rows with generated names and, above AssemblySelectLimit, runs every test. Being a
        // negation, the category term also keeps NUnit from taking a named fixture for a wish to run its explicit
        // tests.
        var wanted = string.Join(" or ", selection.Terms.Distinct().Prepend(AnyOf(selection.QuotedNames)));
        var andUserWhere = userWhere is null ? "" : $" and ({userWhere})";
        var where = $"({wanted}) and cat != {Nothing}{notExplicit}{andUserWhere}";
        return new Share(
            Filter: null,
            [
                (SettingPath, where),
                ("NUnit/AssemblySelectLimit", "2147483647"),
                ("NUnit/RandomSeed", seed),
                .. ExtraSettings,
            ]
        );
    }

    public override SuiteRecall Recall(RunConfig config, SuiteFacts facts, Func<string, string?> setting)
    {
        // The explicit tests of other classes would stay in the first host, and be listed by the second too.
        var first = tree.Tests.FirstOrDefault();
        var carriesOthers =
            first is not null && attachedExplicitTests[first.Key].Any(test => test.Class != first.Class);
        return SuiteRecall.ForNUnit(canGiveBack: name => !carriesOthers || name != first!.Class);
    }

    public override TestEntry Identify(string adapter, string id, string fullName, string displayName)
    {
        if (byName.TryGetValue(fullName, out var listed))
        {
            return listed;
        }

        if (explicitByName.TryGetValue(fullName, out var unlisted))
        {
            return new TestEntry(fullName, unlisted.Class, unlisted.Method, fullName) { IsExplicit = true };
        }

        // A row with a generated name. It belongs to the longest fixture name that its own starts with.
        for (var dot = fullName.LastIndexOf('.'); dot > 0; dot = fullName.LastIndexOf('.', dot - 1))
        {
            if (classOfFixture.TryGetValue(fullName[..dot], out var className))
            {
                var methodName = TestNames.BeforeArguments(fullName[(dot + 1)..]);
                return new TestEntry(fullName, className, $"{className}.{methodName}", fullName);
            }
        }

        return TestNames.Identify(adapter, id, fullName, displayName);
    }

    public override WireTest Describe(TestEntry test) =>
        base.Describe(test) with
        {
            Adapter = "executor://NUnit3TestExecutor",
            FullName = test.Key,
            DisplayName = (test as NUnitTest)?.ShortName ?? test.Name,
        };

    private static Dictionary<string, int> CountBy(List<NUnitTest> tests, Func<NUnitTest, string> key) =>
        tests.GroupBy(key).ToDictionary(group => group.Key, group => group.Count());

    private static string AnyOf(List<string> quotedNames) =>
        $"({string.Join(" or ", quotedNames.Select(name => $"test == {name}"))})";

    /// <summary>
    /// Each explicit test goes with the first test of its class, or else of the assembly. So only one batch has it,
    /// and it is listed as not run at most once.
    /// </summary>
    private static ILookup<string, NUnitTest> AttachExplicitTests(NUnitTree tree)
    {
        if (tree.ExplicitTests.Count == 0 || tree.Tests.Count == 0)
        {
            return Array.Empty<NUnitTest>().ToLookup(test => test.Key);
        }

        var firstOfClass = tree.Tests.DistinctBy(test => test.Class).ToDictionary(test => test.Class, test => test.Key);
        var firstOfAssembly = tree.Tests[0].Key;
        return tree
            .ExplicitTests.Where(test => tree.IsUnique(test.Key))
            .ToLookup(test => firstOfClass.GetValueOrDefault(test.Class, firstOfAssembly));
    }

    private IEnumerable<NUnitTest> TestsOfEntry(TestEntry entry) =>
        testsWithSharedName.Contains(entry.Key) ? testsWithSharedName[entry.Key] : [(NUnitTest)entry];

    private void AddWholeClass(Selection selection, IEnumerable<NUnitTest> tests)
    {
        foreach (var fixture in tests.Select(test => test.Fixture).Distinct())
        {
            if (HasReliableName(fixture))
            {
                selection.QuotedNames.Add(Quote(fixture.FullName));
            }
            else
            {
                selection.Terms.Add(Is("class", fixture.TypeName));
            }
        }
    }

    private void AddPartOfClass(Selection selection, IEnumerable<NUnitTest> tests)
    {
        var byMethodName = new List<NUnitTest>();
        foreach (var rows in tests.GroupBy(test => test.Method))
        {
            // Some of a method's rows can be told from the others only by their names, reliable or not.
            var isWholeMethod = rows.Count() == methodSizes[rows.Key];
            if (isWholeMethod && !rows.All(HasReliableName))
            {
                byMethodName.AddRange(rows);
            }
            else
            {
                AddRows(selection, rows);
            }
        }

        foreach (var ofType in byMethodName.GroupBy(test => test.Fixture.TypeName, test => test.MethodName))
        {
            var anyMethod = string.Join(" or ", ofType.Distinct().Select(method => Is("method", method)));
            selection.Terms.Add($"({Is("class", ofType.Key)} and ({anyMethod}))");
        }
    }

    private void AddRows(Selection selection, IEnumerable<NUnitTest> rows)
    {
        var others = new List<NUnitTest>();
        foreach (var row in rows)
        {
            if (singleRows.CanNameInFull(row))
            {
                selection.QuotedNames.Add(Quote(row.Key));
            }
            else
            {
                others.Add(row);
            }
        }

        foreach (var ofMethod in others.GroupBy(row => row.Method))
        {
            selection.Terms.AddRange(singleRows.TermsFor([.. ofMethod]));
        }
    }

    private string AndNoneOf(List<NUnitTest> tests)
    {
        var quotedNames = tests.Where(singleRows.CanNameInFull).Select(test => Quote(test.Key)).ToList();
        var conditions = tests.Where(test => !singleRows.CanNameInFull(test)).Select(NUnitRows.AllBut).ToList();
        if (quotedNames.Count > 0)
        {
            conditions.Add($"!{AnyOf(quotedNames)}");
        }

        return string.Concat(conditions.Select(condition => $" and {condition}"));
    }

    /// <summary>
    /// A reliable name is unique, reaches NUnit unchanged, and has no arguments, which may differ in each process.
    /// </summary>
    private bool HasReliableName(NUnitFixture fixture) =>
        fixture.FullName == fixture.TypeName && IsUniqueAndComparable(fixture.FullName);

    private bool HasReliableName(NUnitTest test) =>
        HasReliableName(test.Fixture) && test.ShortName == test.MethodName && IsUniqueAndComparable(test.Key);

    private bool IsUniqueAndComparable(string fullName) => tree.IsUnique(fullName) && CanCompare("test", fullName);

    /// <summary>The alternatives of a where clause.</summary>
    private sealed class Selection
    {
        /// <summary>
        /// Full names, which NUnit matches with a hash look-up. The list is never empty: NUnit 4 would also make a
        /// look-up of nothing but <c>class ==</c> terms, and that one matches inherited tests by the class that
        /// declares them, so they run twice.
        /// </summary>
        public List<string> QuotedNames { get; } = [Nothing];

        /// <summary>Conditions for the tests that cannot be selected by name.</summary>
        public List<string> Terms { get; } = [];
    }
}
