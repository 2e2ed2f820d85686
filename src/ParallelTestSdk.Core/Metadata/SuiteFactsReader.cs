namespace ParallelTestSdk.Core.Metadata;

/// <summary>Finds the attributes and interfaces of xUnit, NUnit, MSTest and TUnit, by their names.</summary>
internal static class SuiteFactsReader
{
    /// <summary>How <see cref="AssemblyMetadata"/> starts the name of <c>[Collection&lt;T&gt;]</c>.</summary>
    private const string GenericCollectionPrefix = "Collection:";

    /// <summary>That of MSTest and TUnit, and the two of NUnit 5.</summary>
    private static readonly string[] DependencyAttributes = ["DependsOn", "DependsOnFixture", "DependsOnTest"];

    public static SuiteFacts Read(AssemblyMetadata assembly)
    {
        var classes = new Dictionary<string, ClassFacts>();
        var collections = new Dictionary<string, CollectionDefinition>();
        foreach (var typeName in assembly.Types)
        {
            var chain = assembly.InheritanceChain(typeName);
            var facts = ReadClass(chain);
            if (chain[0].Attributes.Find(use => use.Name == "CollectionDefinition") is { } attribute)
            {
                var definition = new CollectionDefinition(attribute.Argument(0) as string ?? typeName, facts);
                collections[definition.Name] = definition;

                // xUnit v3 also lets a class name its collection by the defining type.
                collections[typeName] = definition;
            }

            // Types that differ only in their type parameters share a name, and the one with tests wins.
            var className = TypeNames.WithoutGenerics(typeName);
            if (facts.TestMethods > 0 || !classes.ContainsKey(className))
            {
                classes[className] = facts;
            }
        }

        var assemblyAttributes = assembly.Attributes;
        var assemblyIsOrdered = assemblyAttributes.Exists(SetsOrder);
        var assemblyHasClassOrderer = assemblyAttributes.Exists(IsClassOrderer);
        foreach (var (className, facts) in classes.ToList())
        {
            var definition = collections.GetValueOrDefault(facts.Collection ?? "");
            var inherited = definition?.Facts ?? ClassFacts.None;
            classes[className] = facts with
            {
                Collection = definition?.Name ?? facts.Collection,
                Alone = facts.Alone || inherited.Alone,
                Ordered = facts.Ordered || inherited.Ordered || assemblyIsOrdered,
                HasClassOrderer = inherited.HasClassOrderer || assemblyHasClassOrderer,
            };
        }

        return new SuiteFacts(classes, RunsSerially: assemblyAttributes.Exists(TurnsOffXunitThreads))
        {
            OrdersAllClasses = OrdersAllClasses(assemblyAttributes),
        };
    }

    public static bool TurnsOffXunitThreads(AttributeUse attribute)
    {
        const int ParallelModeNone = 0;
        if (attribute.Name == "Parallelization")
        {
            return attribute.Named("Mode") is ParallelModeNone || attribute.Named("MaxThreads") is 1;
        }

        if (attribute.Name != "CollectionBehavior")
        {
            return false;
        }

        return attribute.Named("DisableTestParallelization") is true
            || attribute.Named("MaxParallelThreads") is 1
            || MakesOneCollection(attribute);
    }

    private static bool OrdersAllClasses(List<AttributeUse> onAssembly)
    {
        if (onAssembly.Exists(attribute => attribute.Name.Contains("CollectionOrderer", StringComparison.Ordinal)))
        {
            return true;
        }

        // Until it had class orderers, xUnit v3 ran a collection's classes in the order of their first test cases.
        var ordersWithinCollection = onAssembly.Exists(IsClassOrderer) || onAssembly.Exists(SetsOrder);
        return ordersWithinCollection && onAssembly.Exists(MakesOneCollection);
    }

    /// <param name="chain">The class and then its base types.</param>
    private static ClassFacts ReadClass(List<TypeShape> chain)
    {
        var onClass = chain.SelectMany(type => type.Attributes).ToList();
        var onMethods = chain.SelectMany(type => type.Methods).SelectMany(method => method.Attributes).ToList();
        List<AttributeUse> onEither = [.. onClass, .. onMethods];
        bool Implements(string name) => chain.Exists(type => type.Interfaces.Contains(name));
        bool HasMethodWith(string name) => onMethods.Exists(attribute => attribute.Name == name);

        var collection = onClass.Select(CollectionOf).FirstOrDefault(name => name is not null);
        var hasXunitFixture = collection is not null || Implements("IClassFixture`1");

        // NUnit disposes of a class's instance once, after its last test.
        var isDisposedByNUnit = Implements("IDisposable") && (HasMethodWith("Test") || HasMethodWith("TestCase"));
        var hasTeardownMethod = HasMethodWith("OneTimeTearDown") || HasMethodWith("ClassCleanup");
        return new ClassFacts
        {
            HasSetup = hasXunitFixture || HasMethodWith("OneTimeSetUp") || HasMethodWith("ClassInitialize"),
            HasTeardown = hasXunitFixture || hasTeardownMethod || isDisposedByNUnit,
            Collection = collection,
            Alone = onEither.Exists(MarksAlone),
            Ordered = onEither.Exists(SetsOrder) || HasMethodWith("Order"),
            HasClassOrderer = onClass.Exists(IsClassOrderer),
            Dependencies = FirstArguments(onEither, DependencyAttributes).ConvertAll(TypeNames.WithoutGenerics),
            Locks = FirstArguments(onEither, ["ResourceLock"]),
            TestMethods = CountTestMethods(chain),
        };
    }

    private static int CountTestMethods(List<TypeShape> chain)
    {
        if (chain[0].IsAbstract)
        {
            return 0;
        }

        return chain
            .SelectMany(type => type.Methods)
            .Where(method => method.Attributes.Exists(MarksTest))
            .DistinctBy(method => method.Name)
            .Count();
    }

    private static List<string> FirstArguments(List<AttributeUse> attributes, string[] attributeNames) =>
        attributes
            .Where(attribute => attributeNames.Contains(attribute.Name))
            .Select(attribute => attribute.Argument(0))
            .OfType<string>()
            .Distinct()
            .ToList();

    private static string? CollectionOf(AttributeUse attribute)
    {
        if (attribute.Name == "Collection")
        {
            return attribute.Argument(0) as string;
        }

        if (attribute.Name.StartsWith(GenericCollectionPrefix, StringComparison.Ordinal))
        {
            return attribute.Name[GenericCollectionPrefix.Length..];
        }

        return null;
    }

    private static bool MakesOneCollection(AttributeUse attribute)
    {
        const int CollectionPerAssembly = 0;
        return attribute.Name == "CollectionBehavior" && attribute.Argument(0) is CollectionPerAssembly;
    }

    private static bool IsClassOrderer(AttributeUse attribute) =>
        attribute.Name.Contains("ClassOrderer", StringComparison.Ordinal);

    private static bool MarksAlone(AttributeUse attribute) =>
        attribute.Name is "DoNotParallelize" or "NonParallelizable"
        || attribute.Named("DisableParallelization") is true;

    private static bool SetsOrder(AttributeUse attribute) =>
        attribute.Name.StartsWith("TestCaseOrderer", StringComparison.Ordinal)
        || attribute.Name.StartsWith("TestMethodOrderer", StringComparison.Ordinal)
        || attribute.Name.StartsWith("DependsOn", StringComparison.Ordinal);

    public static bool MarksTest(AttributeUse attribute) =>
        attribute.Name is "Test" or "TestCase" or "TestCaseSource"
        || attribute.Name.EndsWith("Fact", StringComparison.Ordinal)
        || attribute.Name.EndsWith("Theory", StringComparison.Ordinal)
        || attribute.Name.EndsWith("TestMethod", StringComparison.Ordinal);

    /// <summary>An xUnit collection, with the facts of the type that defines it.</summary>
    private sealed record CollectionDefinition(string Name, ClassFacts Facts);
}
