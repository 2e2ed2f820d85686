namespace ParallelTestSdk.Core;

/// <summary>What a class declares and no test result carries.</summary>
internal sealed record ClassFacts
{
    public static readonly ClassFacts None = new();

    /// <summary>It has a fixture that runs before its first test.</summary>
    public bool HasSetup { get; init; }

    public bool HasTeardown { get; init; }

    /// <summary>Its xUnit collection, if it names one.</summary>
    public string? Collection { get; init; }

    public int TestMethods { get; init; }
}

/// <summary>The facts of a test assembly's classes, read from its metadata.</summary>
/// <param name="RunsSerially">The assembly turns off xUnit's threads.</param>
internal sealed record SuiteFacts(IReadOnlyDictionary<string, ClassFacts> Classes, bool RunsSerially = false)
{
    public static readonly SuiteFacts None = new(new Dictionary<string, ClassFacts>());

    public ClassFacts Of(string className) => Classes.GetValueOrDefault(className, ClassFacts.None);

    public static SuiteFacts Read(string assemblyPath)
    {
        using var assembly = new AssemblyMetadata(assemblyPath);
        var classes = new Dictionary<string, ClassFacts>();
        foreach (var name in assembly.Types)
        {
            var facts = Describe(assembly.Chain(name));
            if (facts.TestMethods > 0 || !classes.ContainsKey(TypeNames.Plain(name)))
            {
                classes[TypeNames.Plain(name)] = facts;
            }
        }

        var serial = assembly.Attributes.Exists(attribute => attribute.Name == "CollectionBehavior"
            && (attribute.Named("DisableTestParallelization") is true || attribute.Named("MaxParallelThreads") is 1 || attribute.Argument(0) is 0));
        return new(classes, serial);
    }

    private static ClassFacts Describe(List<TypeShape> chain)
    {
        var methods = chain.SelectMany(type => type.Methods).ToList();
        var collection = chain.SelectMany(type => type.Attributes).Select(CollectionOf).FirstOrDefault(name => name is not null);
        var hasFixture = collection is not null || chain.Exists(type => type.Interfaces.Contains("IClassFixture`1"));
        bool AnyMethod(params string[] names) => methods.Exists(method => method.Attributes.Exists(attribute => names.Contains(attribute.Name)));
        return new()
        {
            HasSetup = hasFixture || AnyMethod("OneTimeSetUp", "ClassInitialize"),
            HasTeardown = hasFixture || AnyMethod("OneTimeTearDown", "ClassCleanup") || chain.Exists(type => type.Interfaces.Contains("IDisposable") && AnyMethod("Test", "TestCase")),
            Collection = collection,
            TestMethods = methods.Where(method => method.Attributes.Exists(MarksTest)).DistinctBy(method => method.Name).Count(),
        };
    }

    private static string? CollectionOf(AttributeUse attribute) =>
        attribute.Name == "Collection" ? attribute.Argument(0) as string
        : attribute.Name.StartsWith("Collection:", StringComparison.Ordinal) ? attribute.Name["Collection:".Length..]
        : null;

    private static bool MarksTest(AttributeUse attribute) =>
        attribute.Name is "Test" or "TestCase" or "TestCaseSource"
        || attribute.Name.EndsWith("Fact", StringComparison.Ordinal)
        || attribute.Name.EndsWith("Theory", StringComparison.Ordinal)
        || attribute.Name.EndsWith("TestMethod", StringComparison.Ordinal);
}
