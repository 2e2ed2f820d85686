namespace ParallelTestSdk.Core.Metadata;

/// <summary>What a class declares and no test result carries.</summary>
internal sealed record ClassFacts
{
    public static readonly ClassFacts None = new();

    /// <summary>It has a fixture that runs before its first test.</summary>
    public bool HasSetup { get; init; }

    public bool HasTeardown { get; init; }

    /// <summary>Its xUnit collection, if it names one.</summary>
    public string? Collection { get; init; }

    /// <summary>It, one of its tests or its collection is marked to run while nothing else does.</summary>
    public bool Alone { get; init; }

    /// <summary>Its tests run in a set order.</summary>
    public bool Ordered { get; init; }

    /// <summary>The classes, and the methods of its own, that its tests name in <c>[DependsOn]</c>.</summary>
    public IReadOnlyList<string> Needs { get; init; } = [];

    /// <summary>The keys of MSTest's <c>[ResourceLock]</c>, which holds within one process only.</summary>
    public IReadOnlyList<string> Locks { get; init; } = [];

    /// <summary>0 for a class that is abstract or no test class.</summary>
    public int TestMethods { get; init; }
}

/// <summary>The facts of a test assembly's classes, read from its metadata.</summary>
/// <param name="RunsSerially">The assembly turns off xUnit's threads.</param>
internal sealed record SuiteFacts(IReadOnlyDictionary<string, ClassFacts> Classes, bool RunsSerially = false)
{
    public static readonly SuiteFacts None = new(new Dictionary<string, ClassFacts>());

    public IEnumerable<string> TestClasses =>
        Classes.Where(entry => entry.Value.TestMethods > 0).Select(entry => entry.Key);

    public ClassFacts Of(string className) => Classes.GetValueOrDefault(className, ClassFacts.None);

    public static SuiteFacts Read(string assemblyPath)
    {
        using var assembly = new AssemblyMetadata(assemblyPath);
        var classes = new Dictionary<string, ClassFacts>();
        var collections = new Dictionary<string, (string Name, ClassFacts Facts)>();
        foreach (var name in assembly.Types)
        {
            var chain = assembly.Chain(name);
            var facts = Describe(chain);
            if (chain[0].Attributes.Find(attribute => attribute.Name == "CollectionDefinition") is { } definition)
            {
                // xUnit v3 lets a class name its collection by the defining type too.
                var collection = definition.Argument(0) as string ?? name;
                collections[name] = collections[collection] = (collection, facts);
            }

            if (facts.TestMethods > 0 || !classes.ContainsKey(TypeNames.Plain(name)))
            {
                classes[TypeNames.Plain(name)] = facts;
            }
        }

        var ordered = assembly.Attributes.Exists(Orders);
        foreach (var (name, facts) in classes.ToList())
        {
            var (collection, shared) = collections.GetValueOrDefault(
                facts.Collection ?? "",
                (facts.Collection!, ClassFacts.None)
            );
            classes[name] = facts with
            {
                Collection = collection,
                Alone = facts.Alone || shared.Alone,
                Ordered = facts.Ordered || shared.Ordered || ordered,
            };
        }

        var serial = assembly.Attributes.Exists(attribute =>
            attribute.Name == "CollectionBehavior"
            && (
                attribute.Named("DisableTestParallelization") is true
                || attribute.Named("MaxParallelThreads") is 1
                || attribute.Argument(0) is 0
            )
        );
        return new(classes, serial);
    }

    private static ClassFacts Describe(List<TypeShape> chain)
    {
        var methods = chain.SelectMany(type => type.Methods).ToList();
        var attributes = chain.SelectMany(type => type.Attributes).ToList();
        var collection = attributes.Select(CollectionOf).FirstOrDefault(name => name is not null);
        var hasFixture = collection is not null || chain.Exists(type => type.Interfaces.Contains("IClassFixture`1"));
        bool AnyMethod(params string[] names) =>
            methods.Exists(method => method.Attributes.Exists(attribute => names.Contains(attribute.Name)));
        List<string> FirstArguments(string name) =>
            [
                .. attributes
                    .Concat(methods.SelectMany(method => method.Attributes))
                    .Where(attribute => attribute.Name == name)
                    .Select(attribute => attribute.Argument(0))
                    .OfType<string>()
                    .Distinct(),
            ];
        return new()
        {
            HasSetup = hasFixture || AnyMethod("OneTimeSetUp", "ClassInitialize"),
            HasTeardown =
                hasFixture
                || AnyMethod("OneTimeTearDown", "ClassCleanup")
                || chain.Exists(type => type.Interfaces.Contains("IDisposable") && AnyMethod("Test", "TestCase")),
            Collection = collection,
            Alone = attributes.Exists(MarksAlone) || methods.Exists(method => method.Attributes.Exists(MarksAlone)),
            Ordered =
                attributes.Exists(Orders)
                || methods.Exists(method =>
                    method.Attributes.Exists(attribute => Orders(attribute) || attribute.Name == "Order")
                ),
            Needs = FirstArguments("DependsOn").ConvertAll(TypeNames.Plain),
            Locks = FirstArguments("ResourceLock"),
            TestMethods = chain[0].IsAbstract
                ? 0
                : methods
                    .Where(method => method.Attributes.Exists(MarksTest))
                    .DistinctBy(method => method.Name)
                    .Count(),
        };
    }

    private static string? CollectionOf(AttributeUse attribute) =>
        attribute.Name == "Collection" ? attribute.Argument(0) as string
        : attribute.Name.StartsWith("Collection:", StringComparison.Ordinal) ? attribute.Name["Collection:".Length..]
        : null;

    private static bool MarksAlone(AttributeUse attribute) =>
        attribute.Name is "DoNotParallelize" or "NonParallelizable"
        || attribute.Named("DisableParallelization") is true;

    private static bool Orders(AttributeUse attribute) =>
        attribute.Name.StartsWith("TestCaseOrderer", StringComparison.Ordinal)
        || attribute.Name.StartsWith("TestMethodOrderer", StringComparison.Ordinal)
        || attribute.Name.StartsWith("DependsOn", StringComparison.Ordinal);

    private static bool MarksTest(AttributeUse attribute) =>
        attribute.Name is "Test" or "TestCase" or "TestCaseSource"
        || attribute.Name.EndsWith("Fact", StringComparison.Ordinal)
        || attribute.Name.EndsWith("Theory", StringComparison.Ordinal)
        || attribute.Name.EndsWith("TestMethod", StringComparison.Ordinal);
}
