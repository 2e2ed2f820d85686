using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.Options;

/// <summary>Finds the mistakes in the <c>Match</c> and <c>Trait</c> of groups and retry rules.</summary>
internal static class PatternCheck
{
    /// <param name="inventory">All of the project's tests, not those of a filter, list or shard.</param>
    public static IEnumerable<string> Unmatched(RunOptions options, Inventory inventory)
    {
        foreach (var group in options.Isolation.Groups)
        {
            if (!inventory.Tests.Any(group.Pattern.Matches))
            {
                yield return $"{Title(group)} matches no test{NearestName.Hint(Nearest(group.Pattern, inventory))}";
                continue;
            }

            foreach (var typo in Typos(Title(group), UnmatchedNames(group.Pattern, inventory), inventory))
            {
                yield return typo;
            }
        }

        foreach (var rule in options.Faults.Rules)
        {
            var unmatched = rule.Pattern.Names.Where(name =>
                !inventory.Tests.Any(test => TestPattern.MatchesFullName(name, test))
            );
            foreach (var typo in Typos(Title(rule), unmatched, inventory))
            {
                yield return typo;
            }
        }
    }

    public static IEnumerable<string> Ambiguous(RunOptions options, Inventory inventory)
    {
        foreach (var group in options.Isolation.Groups)
        {
            foreach (var name in group.Pattern.Names)
            {
                var named = inventory.Tests.Where(test => TestPattern.IsPrintedName(name, test));
                if (TestNames.DescribeShared(name, named) is { } shared)
                {
                    yield return $"{Title(group)}: {shared}, and matches in each; write a full name to match one";
                }
            }
        }
    }

    private static string Title(ClassGroup group) => $"ParallelGroup '{Words.Safe(group.Name)}'";

    private static string Title(RetryRule rule) => $"ParallelRetryRule '{Words.Safe(rule.Name)}'";

    /// <summary>Projects may share an item, so a name that is near none here may be for another one.</summary>
    private static IEnumerable<string> Typos(string title, IEnumerable<string> unmatched, Inventory inventory)
    {
        foreach (var name in unmatched)
        {
            if (NearestName.Find(name, Candidates(name, inventory), NearestName.TypoSlips) is { } nearest)
            {
                yield return $"{title}: '{Words.Safe(name)}' matches no test{NearestName.Hint(nearest)}";
            }
        }
    }

    private static string? Nearest(TestPattern pattern, Inventory inventory)
    {
        var traits = inventory.Tests.SelectMany(test => test.Traits).Distinct().ToList();
        var nearNames = UnmatchedNames(pattern, inventory).Select(name => Nearest(name, inventory));
        var nearTraits = pattern
            .Traits.Where(wanted => !traits.Exists(actual => TestPattern.MatchesTrait(wanted, actual)))
            .Select(wanted => NearestName.Find(AsTyped(wanted), traits.Select(AsTyped)));
        return nearNames.Concat(nearTraits).FirstOrDefault(nearest => nearest is not null);
    }

    private static string? Nearest(string name, Inventory inventory)
    {
        var inAnyNamespace = $"*.{name}";
        if (name.Contains('*') && inventory.Tests.Any(test => TestPattern.MatchesName(inAnyNamespace, test)))
        {
            return inAnyNamespace;
        }

        return NearestName.Find(name, Candidates(name, inventory));
    }

    private static IEnumerable<string> UnmatchedNames(TestPattern pattern, Inventory inventory) =>
        pattern.Names.Where(name => !inventory.Tests.Any(test => TestPattern.MatchesName(name, test)));

    private static string AsTyped(Trait trait) =>
        trait.Name == "Category" ? trait.Value : $"{trait.Name}={trait.Value}";

    /// <summary>What could stand in the name's place and match a test.</summary>
    private static IEnumerable<string> Candidates(string name, Inventory inventory)
    {
        var tests = inventory.Tests.Select(test => test.FullName);
        var names = inventory.Classes.Select(testClass => testClass.Name).Concat(tests);
        if (!name.EndsWith('*'))
        {
            return names;
        }

        var wildcards = inventory.Classes.SelectMany(testClass => WildcardsOver(testClass.Name));
        return wildcards.Concat(names);
    }

    /// <summary><c>Shop.*</c> and <c>Shop.Cart.*</c>, for the class <c>Shop.Cart</c>.</summary>
    private static IEnumerable<string> WildcardsOver(string className)
    {
        var parts = className.Split('.');
        return Enumerable.Range(1, parts.Length).Select(count => string.Join('.', parts[..count]) + ".*");
    }
}
