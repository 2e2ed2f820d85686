using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Metadata;

namespace ParallelTestSdk.Runner.VSTest.Selectors;

/// <param name="TypeName">
/// NUnit's name for the class, which all instances of a generic or parameterised one share.
/// </param>
internal sealed record NUnitFixture(string FullName, string TypeName);

internal sealed class NUnitTest(string fullName, string name, NUnitFixture fixture, string className, string method)
    : TestEntry(fullName, className, $"{className}.{method}", fullName)
{
    public NUnitFixture Fixture { get; } = fixture;

    public string ShortName { get; } = name;

    public override string PrintedName => ShortName;

    public string MethodName { get; } = method;
}

/// <summary>The answer of the hook's <c>NUnitExplorer</c>: the tests that the user's selection matches.</summary>
internal sealed class NUnitTree
{
    private readonly BinaryReader answer;

    /// <summary>How many nodes of the tree have each full name.</summary>
    private readonly Dictionary<string, int> nameCounts = [];
    private readonly HashSet<string> fullNamesOfSuites = [];
    private readonly HashSet<string> shortNamesOfSuites = [];

    public NUnitTree(BinaryReader answer)
    {
        this.answer = answer;
        FilterXml = answer.ReadString();
        ReadNode(parent: null, inheritedTraits: [], parentIsExplicit: false, isRoot: true);
    }

    /// <summary>The user's selection as NUnit's filter; empty if there is none.</summary>
    public string FilterXml { get; }

    /// <summary>
    /// A plain run lists the explicit tests that it passes over, unless the adapter turns its filter into a list of
    /// names.
    /// </summary>
    public bool ListsExplicitTests =>
        FilterXml.Length == 0
        || FilterXml.Contains("<cat>", StringComparison.Ordinal)
        || FilterXml.Contains("<partition>", StringComparison.Ordinal);

    /// <summary>The selected tests that are not explicit.</summary>
    public List<NUnitTest> Tests { get; } = [];

    public List<NUnitTest> ExplicitTests { get; } = [];

    /// <summary>Whether only one node of the tree, selected or not, has this full name.</summary>
    public bool IsUnique(string fullName) => nameCounts[fullName] == 1;

    public bool IsFullNameOfSuite(string fullName) => fullNamesOfSuites.Contains(fullName);

    public bool IsShortNameOfSuite(string name) => shortNamesOfSuites.Contains(name);

    /// <returns>Whether the node has an order among its siblings.</returns>
    private bool ReadNode(
        NUnitFixture? parent,
        IReadOnlyList<Trait> inheritedTraits,
        bool parentIsExplicit,
        bool isRoot
    )
    {
        var isSuite = answer.ReadBoolean();
        var name = answer.ReadString();
        var fullName = answer.ReadString();
        var typeName = answer.ReadString();
        var method = answer.ReadString();
        var runState = answer.ReadString();
        var nodeType = answer.ReadString();
        var traits = ReadTraits(inheritedTraits, isRoot);

        var isExplicit = parentIsExplicit || runState == "Explicit";
        nameCounts[fullName] = nameCounts.GetValueOrDefault(fullName) + 1;
        if (isSuite)
        {
            fullNamesOfSuites.Add(fullName);
            shortNamesOfSuites.Add(name);
            var isMethod = nodeType is "ParameterizedMethod" or "GenericMethod" or "Theory";
            var isFixture = !isMethod && typeName.Length > 0;
            var fixtureOfChildren = isFixture ? new NUnitFixture(fullName, typeName) : parent;
            var children = answer.ReadInt32();
            var firstTest = Tests.Count;
            var hasOrderedChild = false;
            for (var child = 0; child < children; child++)
            {
                hasOrderedChild |= ReadNode(fixtureOfChildren, traits, isExplicit, isRoot: false);
            }

            if (hasOrderedChild)
            {
                NUnitOrder.Tie(isRoot ? null : fullName, Tests[firstTest..]);
            }

            return Tests.Count > firstTest && NUnitOrder.IsOrdered(traits, inheritedTraits);
        }

        var isSelected = answer.ReadBoolean();
        if (isSelected)
        {
            var fixture = parent ?? new NUnitFixture(fullName, typeName);
            var className = TypeNames.WithoutGenerics(fixture.TypeName);
            var list = isExplicit ? ExplicitTests : Tests;
            list.Add(new NUnitTest(fullName, name, fixture, className, method) { Traits = traits });
        }

        // The order of tests within a fixture ties no classes.
        return false;
    }

    /// <summary>Reads names and values in turn, up to an empty name.</summary>
    private IReadOnlyList<Trait> ReadTraits(IReadOnlyList<Trait> inherited, bool isRoot)
    {
        var traits = inherited;
        while (answer.ReadString() is { Length: > 0 } name)
        {
            var value = answer.ReadString();

            // An assembly's own ParallelScope only turns NUnit's threads on or off.
            if (!isRoot || name != "ParallelScope")
            {
                traits = [.. traits, new Trait(name, value)];
            }
        }

        return traits;
    }
}
