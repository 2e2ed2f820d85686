using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Metadata;

namespace ParallelTestSdk.Core.Planning;

/// <summary>
/// A tie is a label such as "DependsOn Shop.Login" or "ResourceLock db". All classes that have the same tie must stay
/// in one unit. TUnit's ties come with its tests, and MSTest's are read from the metadata.
/// </summary>
internal static class Ties
{
    private const string DependencyPrefix = "DependsOn ";

    /// <returns>A pair for each tie and each class that it binds.</returns>
    public static IEnumerable<(string Tie, string Class)> Of(Inventory inventory, SuiteFacts facts, bool ignoreMarkers)
    {
        foreach (var testClass in inventory.Classes)
        {
            var declared = facts.Of(testClass.Name);
            var locks = ignoreMarkers ? [] : declared.Locks.Select(key => $"ResourceLock {key}");
            foreach (var tie in testClass.Tests.SelectMany(test => test.Ties).Concat(locks).Distinct())
            {
                yield return (tie, testClass.Name);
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
        Of(inventory, facts, ignoreMarkers: true)
            .Where(tied => tied.Tie.StartsWith(DependencyPrefix, StringComparison.Ordinal))
            .Select(tied => tied.Class)
            .ToHashSet();
}
