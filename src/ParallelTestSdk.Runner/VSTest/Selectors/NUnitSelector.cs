using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Runner.VSTest.Wire;
using static ParallelTestSdk.Runner.VSTest.Selectors.NUnitWhere;

namespace ParallelTestSdk.Runner.VSTest.Selectors;

/// <summary>Selects NUnit's tests with the run setting <c>NUnit.Where</c>, by whole fixtures where it can.</summary>
/// <param name="userWhere">The user's selection, in the same language.</param>
internal sealed class NUnitSelector(Inventory inventory, NUnitTree tree, string? userWhere, string seed) : Selector
{
    private const string Nothing = "'ParallelTestSdk.Nothing'";

    private readonly Dictionary<string, TestEntry> byName = inventory.Tests.ToDictionary(test => test.Key);
    private readonly Dictionary<string, int> classSizes = tree
        .Tests.GroupBy(test => test.Class)
        .ToDictionary(testClass => testClass.Key, testClass => testClass.Count());
    private readonly Dictionary<string, int> methodSizes = tree
        .Tests.GroupBy(test => test.Method)
        .ToDictionary(method => method.Key, method => method.Count());
    private readonly Dictionary<string, string> classOfFixture = tree
        .Tests.DistinctBy(test => test.Fixture.FullName)
        .ToDictionary(test => test.Fixture.FullName, test => test.Class);

    /// <summary>Tests of one name are one entry of the inventory, and must run together.</summary>
    private readonly ILookup<string, NUnitTest> namesakes = tree
        .Tests.Where(test => tree.NameUses[test.Key] > 1)
        .ToLookup(test => test.Key);

    /// <summary>Each explicit test goes with one test of its class, or of the assembly, so that it is listed as not run at most once.</summary>
    private readonly ILookup<string, string> companions = Companions(tree);

    public override IEnumerable<(string Path, string Value)> SerialSettings =>
        [("RunConfiguration/CollectDataForEachTestSeparately", "true")];

    public override Share Select(IReadOnlyList<TestEntry> tests)
    {
        // A list of full names is a hash look-up. It is never empty, because NUnit 4 would make a list of nothing but
        // `class ==` one too, and that one matches inherited tests by the class that declares them, so they run twice.
        var (names, terms) = (new List<string> { Nothing }, new List<string>());
        foreach (
            var testClass in tests
                .SelectMany(test => namesakes.Contains(test.Key) ? namesakes[test.Key] : [(NUnitTest)test])
                .GroupBy(test => test.Class)
        )
        {
            if (testClass.Count() == classSizes[testClass.Key])
            {
                foreach (var fixture in testClass.Select(test => test.Fixture).Distinct())
                {
                    // Arguments in a fixture's name may differ in each process.
                    (IsPlain(fixture) ? names : terms).Add(
                        IsPlain(fixture) ? Quote(fixture.FullName) : $"class == {Quote(fixture.TypeName)}"
                    );
                }

                continue;
            }

            foreach (var method in testClass.GroupBy(test => test.Method))
            {
                var whole = method.Count() == methodSizes[method.Key];
                if (whole ? method.All(IsPlain) : method.All(test => CanSelect(test.Key)))
                {
                    names.AddRange(method.Select(test => Quote(test.Key)));
                }
                else
                {
                    terms.AddRange(
                        method.Select(test =>
                            $"(class == {Quote(test.Fixture.TypeName)} and method == {Quote(test.MethodName)})"
                        )
                    );
                }
            }
        }

        var explicitTests = tests.SelectMany(test => companions[test.Key]).Where(CanSelect).Select(Quote).ToList();
        names.AddRange(tree.ListsExplicit ? explicitTests : []);
        var unwanted = tree.ListsExplicit || explicitTests.Count == 0 ? "" : $" and !{AnyOf(explicitTests)}";

        // The adapter hands NUnit a selection with a category in it as it is. Any other it turns into a list of
        // names, which loses rows with generated names and, above AssemblySelectLimit, runs every test. Being a
        // negation, this term also keeps NUnit from taking a named fixture for a wish to run its explicit tests.
        var share = string.Join(" or ", terms.Distinct().Prepend(AnyOf(names)));
        var where = $"({share}) and cat != {Nothing}{unwanted}" + (userWhere is null ? "" : $" and ({userWhere})");
        return new(
            null,
            [("NUnit/Where", where), ("NUnit/AssemblySelectLimit", "2147483647"), ("NUnit/RandomSeed", seed)]
        );
    }

    public override TestEntry Identify(string adapter, string id, string fullName, string displayName)
    {
        if (byName.TryGetValue(fullName, out var known))
        {
            return known;
        }

        var guess = TestNames.Identify(adapter, id, fullName, displayName);
        for (var dot = fullName.LastIndexOf('.'); dot > 0; dot = fullName.LastIndexOf('.', dot - 1))
        {
            if (classOfFixture.TryGetValue(fullName[..dot], out var className))
            {
                return new(
                    fullName,
                    className,
                    $"{className}.{TestNames.BeforeArguments(fullName[(dot + 1)..])}",
                    fullName
                );
            }
        }

        return guess;
    }

    public override WireTest Describe(TestEntry test) =>
        base.Describe(test) with
        {
            Adapter = "executor://NUnit3TestExecutor",
            FullName = test.Key,
            DisplayName = (test as NUnitTest)?.ShortName ?? test.Name,
        };

    private static string AnyOf(List<string> quotedNames) =>
        $"({string.Join(" or ", quotedNames.Select(name => $"test == {name}"))})";

    private static ILookup<string, string> Companions(NUnitTree tree)
    {
        var firsts =
            tree.Explicit.Count == 0
                ? []
                : tree.Tests.DistinctBy(test => test.Class).ToDictionary(test => test.Class, test => test.Key);
        return tree
            .Explicit.Where(test => firsts.Count > 0 && tree.NameUses[test.Key] == 1)
            .ToLookup(test => firsts.GetValueOrDefault(test.Class, tree.Tests[0].Key), test => test.Key);
    }

    private bool IsPlain(NUnitFixture fixture) =>
        fixture.FullName == fixture.TypeName && tree.NameUses[fixture.FullName] == 1;

    private bool IsPlain(NUnitTest test) =>
        IsPlain(test.Fixture) && test.ShortName == test.MethodName && tree.NameUses[test.Key] == 1;
}
