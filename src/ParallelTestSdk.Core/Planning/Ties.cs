using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Metadata;

namespace ParallelTestSdk.Core.Planning;

/// <summary>
/// A tie is a label such as "DependsOn Shop.Login" or "ResourceLock db". All classes that have the same tie must stay
/// in one unit. TUnit's and NUnit's ties come with their tests, and MSTest's and xUnit's are read from the metadata.
/// </summary>
internal static class Ties
{
    /// <summary>The scope of an order among all classes.</summary>
    public const string WholeAssembly = "the assembly";

    private const string DependencyPrefix = "DependsOn ";
    private const string OrderPrefix = "the order of classes in ";

    /// <summary>The tie of classes that their framework runs in a set order, if they share a host.</summary>
    public static string OrderIn(string scope) => OrderPrefix + scope;

    public static bool IsOrder(string tie) => tie.StartsWith(OrderPrefix, StringComparison.Ordinal);

    /// <summary>NUnit's <c>[Order]</c>, which a test also inherits from its fixture.</summary>
    public static bool IsOrderTrait(Trait trait) => trait.Name == "Order";

    /// <summary>The tie says that tests build on each other, and not only that they share something.</summary>
    public static bool IsSequence(string tie) => IsOrder(tie) || IsDependency(tie);

    /// <returns>A pair for each tie and each class that it binds.</returns>
    public static IEnumerable<(string Tie, string Class)> Of(Inventory inventory, SuiteFacts facts, bool ignoreMarkers)
    {
        foreach (var testClass in inventory.Classes)
        {
            var declared = facts.Of(testClass.Name);
            var locks = ignoreMarkers ? [] : declared.Locks.Select(key => $"ResourceLock {key}");
            foreach (var tie in testClass.Tests.SelectMany(test => test.Ties).Concat(locks).Distinct())
            {
                if (!ignoreMarkers || !IsOrder(tie))
                {
                    yield return (tie, testClass.Name);
                }
            }

            if (!ignoreMarkers && XunitOrderOf(declared, facts) is { } order)
            {
                yield return (order, testClass.Name);
            }

            foreach (var dependency in declared.Dependencies)
            {
                // A dependency that is not a class is a method of the same class.
                var neededClass = facts.Classes.ContainsKey(dependency) ? dependency : testClass.Name;
                yield return (DependencyPrefix + neededClass, testClass.Name);
                yield return (DependencyPrefix + neededClass, neededClass);
            }
        }
    }

    /// <summary>The classes with a test that depends on another, or that another depends on.</summary>
    public static HashSet<string> WithDependencies(Inventory inventory, SuiteFacts facts) =>
        [.. Of(inventory, facts, ignoreMarkers: true).Where(pair => IsDependency(pair.Tie)).Select(pair => pair.Class)];

    private static bool IsDependency(string tie) => tie.StartsWith(DependencyPrefix, StringComparison.Ordinal);

    private static string? XunitOrderOf(ClassFacts declared, SuiteFacts facts)
    {
        if (facts.OrdersAllClasses)
        {
            return OrderIn(WholeAssembly);
        }

        if (declared is { Collection: { } collection, HasClassOrderer: true })
        {
            return OrderIn($"the collection {collection}");
        }

        return null;
    }
}
