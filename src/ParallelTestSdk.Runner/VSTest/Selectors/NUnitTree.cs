using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Metadata;

namespace ParallelTestSdk.Runner.VSTest.Selectors;

/// <param name="TypeName">NUnit's name for the class, which all instances of a generic or parameterised one share.</param>
internal sealed record NUnitFixture(string FullName, string TypeName);

internal sealed class NUnitTest(string fullName, string name, NUnitFixture fixture, string className, string method)
    : TestEntry(fullName, className, $"{className}.{method}", fullName)
{
    public NUnitFixture Fixture { get; } = fixture;

    public string ShortName { get; } = name;

    public string MethodName { get; } = method;
}

/// <summary>The answer of the hook's <c>NUnitExplorer</c>: the tests that the user's selection matches.</summary>
internal sealed class NUnitTree
{
    private readonly BinaryReader answer;

    public NUnitTree(BinaryReader answer)
    {
        this.answer = answer;
        FilterXml = answer.ReadString();
        Read(parent: null, [], isExplicit: false, depth: 0);
    }

    public string FilterXml { get; }

    /// <summary>A plain run lists the explicit tests that it passes over, unless the adapter turns its filter into a list of names.</summary>
    public bool ListsExplicit =>
        FilterXml.Length == 0
        || FilterXml.Contains("<cat>", StringComparison.Ordinal)
        || FilterXml.Contains("<partition>", StringComparison.Ordinal);

    /// <summary>The selected tests that are not explicit.</summary>
    public List<NUnitTest> Tests { get; } = [];

    public List<NUnitTest> Explicit { get; } = [];

    /// <summary>How many nodes of the tree have each full name.</summary>
    public Dictionary<string, int> NameUses { get; } = [];

    private void Read(NUnitFixture? parent, IReadOnlyList<Trait> inherited, bool isExplicit, int depth)
    {
        var isSuite = answer.ReadBoolean();
        var (name, fullName, typeName, method) = (
            answer.ReadString(),
            answer.ReadString(),
            answer.ReadString(),
            answer.ReadString()
        );
        isExplicit |= answer.ReadString() == "Explicit";
        var isFixture =
            answer.ReadString() is not ("ParameterizedMethod" or "GenericMethod" or "Theory") && typeName.Length > 0;
        var traits = inherited;
        for (string key; (key = answer.ReadString()).Length > 0; )
        {
            // An assembly's own ParallelScope only turns NUnit's threads on or off.
            var trait = new Trait(key, answer.ReadString());
            traits = depth == 0 && key == "ParallelScope" ? traits : [.. traits, trait];
        }

        NameUses[fullName] = NameUses.GetValueOrDefault(fullName) + 1;
        if (isSuite)
        {
            var fixture = isFixture ? new(fullName, typeName) : parent;
            for (var left = answer.ReadInt32(); left > 0; left--)
            {
                Read(fixture, traits, isExplicit, depth + 1);
            }
        }
        else if (answer.ReadBoolean())
        {
            var fixture = parent ?? new(fullName, typeName);
            (isExplicit ? Explicit : Tests).Add(
                new(fullName, name, fixture, TypeNames.Plain(fixture.TypeName), method) { Traits = traits }
            );
        }
    }
}
