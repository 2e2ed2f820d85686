using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Runner.VSTest.Wire;
using static ParallelTestSdk.Runner.VSTest.Selectors.NUnitWhere;

namespace ParallelTestSdk.Runner.VSTest.Selectors;

/// <summary>Selects NUnit's tests with the run setting <c>NUnit.Where</c>, by whole fixtures where it can.</summary>
/// <param name="userWhere">The user's selection, in the same language.</param>
internal sealed class NUnitSelector(Inventory inventory, NUnitTree tree, string? userWhere, string seed) : Selector
{
    /// <summary>A quoted name that no test and no category has.</summary>
    private const string Nothing = "'ParallelTestSdk.Nothing'";

    private readonly Dictionary<string, TestEntry> byName = inventory.Tests.ToDictionary(test => test.Key);
    private readonly Dictionary<string, int> classSizes = CountBy(tree.Tests, test => test.Class);
    private readonly Dictionary<string, int> methodSizes = CountBy(tree.Tests, test => test.Method);
    private readonly Dictionary<string, string> classOfFixture = tree
        .Tests.DistinctBy(test => test.Fixture.FullName)
        .ToDictionary(test => test.Fixture.FullName, test => test.Class);

    /// <summary>Tests of one name are one entry of the inventory, and must run together.</summary>
    private readonly ILookup<string, NUnitTest> testsWithSharedName = tree
        .Tests.Where(test => !tree.IsUnique(test.Key))
        .ToLookup(test => test.Key);

    /// <summary>The names of the explicit tests, by the name of the ordinary test that each goes with.</summary>
    private readonly ILookup<string, string> attachedExplicitTests = AttachExplicitTests(tree);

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
                continue;
            }

            foreach (var method in testClass.GroupBy(test => test.Method))
            {
                AddMethod(selection, method);
            }
        }

        var explicitNames = tests
            .SelectMany(test => attachedExplicitTests[test.Key])
            .Where(CanSelect)
            .Select(Quote)
            .ToList();
        var notExplicit = "";
        if (tree.ListsExplicitTests)
        {
            selection.QuotedNames.AddRange(explicitNames);
        }
        else if (explicitNames.Count > 0)
        {
            notExplicit = $" and !{AnyOf(explicitNames)}";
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
            [(SettingPath, where), ("NUnit/AssemblySelectLimit", "2147483647"), ("NUnit/RandomSeed", seed)]
        );
    }

    public override TestEntry Identify(string adapter, string id, string fullName, string displayName)
    {
        if (byName.TryGetValue(fullName, out var listed))
        {
            return listed;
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
    private static ILookup<string, string> AttachExplicitTests(NUnitTree tree)
    {
        if (tree.ExplicitTests.Count == 0 || tree.Tests.Count == 0)
        {
            return Array.Empty<string>().ToLookup(name => name);
        }

        var firstOfClass = tree.Tests.DistinctBy(test => test.Class).ToDictionary(test => test.Class, test => test.Key);
        var firstOfAssembly = tree.Tests[0].Key;
        return tree
            .ExplicitTests.Where(test => tree.IsUnique(test.Key))
            .ToLookup(test => firstOfClass.GetValueOrDefault(test.Class, firstOfAssembly), test => test.Key);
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
                selection.Terms.Add($"class == {Quote(fixture.TypeName)}");
            }
        }
    }

    private void AddMethod(Selection selection, IGrouping<string, NUnitTest> rows)
    {
        // Some of a method's rows can be told from the others only by their names, reliable or not.
        var isWholeMethod = rows.Count() == methodSizes[rows.Key];
        var useNames = isWholeMethod ? rows.All(HasReliableName) : rows.All(test => CanSelect(test.Key));
        foreach (var test in rows)
        {
            if (useNames)
            {
                selection.QuotedNames.Add(Quote(test.Key));
            }
            else
            {
                selection.Terms.Add(
                    $"(class == {Quote(test.Fixture.TypeName)} and method == {Quote(test.MethodName)})"
                );
            }
        }
    }

    /// <summary>A reliable name is unique and has no arguments, which may differ in each process.</summary>
    private bool HasReliableName(NUnitFixture fixture) =>
        fixture.FullName == fixture.TypeName && tree.IsUnique(fixture.FullName);

    private bool HasReliableName(NUnitTest test) =>
        HasReliableName(test.Fixture) && test.ShortName == test.MethodName && tree.IsUnique(test.Key);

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
