using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Planning;

namespace ParallelTestSdk.Runner.VSTest.Selectors;

/// <summary>
/// NUnit runs a suite's children that have an <c>[Order]</c> first, and then the others, inner namespaces included. So
/// any of them may build on an ordered one, and all stay in one unit. The tree also shows derived attributes, and the
/// order of a set-up fixture, which stands for its namespace.
/// </summary>
internal static class NUnitOrder
{
    /// <param name="traits">Those that a node inherits, and then its own.</param>
    public static bool IsOrdered(IReadOnlyList<Trait> traits, IReadOnlyList<Trait> inherited) =>
        traits.Count > inherited.Count && traits.Skip(inherited.Count).Any(Ties.IsOrderTrait);

    /// <summary>Ties the selected tests of a suite that has an ordered child.</summary>
    /// <param name="suiteName">Null for the root, whose name is the assembly's path.</param>
    public static void Tie(string? suiteName, List<NUnitTest> tests)
    {
        if (tests.TrueForAll(test => test.Class == tests[0].Class))
        {
            return;
        }

        var tie = Ties.OrderIn(suiteName ?? Ties.WholeAssembly);
        foreach (var test in tests)
        {
            test.Ties = [.. test.Ties, tie];
        }
    }
}
