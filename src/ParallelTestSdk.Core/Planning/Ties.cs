using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Metadata;

namespace ParallelTestSdk.Core.Planning;

/// <summary>What binds classes beside collections: TUnit's ties, which its tests carry, and MSTest's, which are in the metadata.</summary>
internal static class Ties
{
    private const string Dependency = "DependsOn ";

    /// <returns>Each tie, in words, with each class that it binds.</returns>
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

            // What names no class is a method of the same class.
            foreach (
                var needed in declared.Needs.Select(name => facts.Classes.ContainsKey(name) ? name : testClass.Name)
            )
            {
                yield return (Dependency + needed, testClass.Name);
                yield return (Dependency + needed, needed);
            }
        }
    }

    /// <summary>The classes with a test that depends on another, or that another depends on.</summary>
    public static HashSet<string> WithDependencies(Inventory inventory, SuiteFacts facts) =>
        [
            .. Of(inventory, facts, ignoreMarkers: true)
                .Where(tied => tied.Tie.StartsWith(Dependency, StringComparison.Ordinal))
                .Select(tied => tied.Class),
        ];
}
