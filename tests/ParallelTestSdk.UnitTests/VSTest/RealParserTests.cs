using System.Xml.Linq;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Runner.VSTest.Selectors;

namespace ParallelTestSdk.UnitTests.VSTest;

/// <summary>Random shares of suites with random names, judged by the parsers and filters that hosts use.</summary>
public class RealParserTests
{
    private const int Seed = 13;

    [Theory]
    [InlineData("Old")]
    [InlineData("New")]
    public void A_VSTest_filter_picks_its_methods_and_none_that_is_not_tied_to_them(string stack)
    {
        var random = new Random(Seed);
        for (var round = 0; round < 200; round++)
        {
            var assembly = RandomTests(random);

            // Discovery lists only what the user's filter passes.
            var userFilter = random.Next(2) == 0 ? null : "FullyQualifiedName!~b";
            var listed = userFilter is null ? assembly : Picked(stack, userFilter, assembly);
            var methods = listed.Select(test => test.Method).ToHashSet();
            var ties = FilterSelector.TiesByMethod(methods);
            var wanted = methods.Where(_ => random.Next(2) == 0).Append("Shop.a.a").ToHashSet();
            var share = listed.FindAll(test => wanted.Contains(test.Method));

            var filter = SelectorFor(listed, userFilter).Select(share).Filter;

            var picked = filter is null ? assembly : Picked(stack, filter, assembly);
            var wantedTies = wanted.SelectMany(method => ties[method]).ToHashSet();
            Assert.Empty(share.Except(picked));
            Assert.All(picked.Except(share), extra => Assert.True(wantedTies.Overlaps(ties[extra.Method]), filter));
        }
    }

    [Theory]
    [InlineData("Old")]
    [InlineData("New")]
    public void A_VSTest_filter_picks_one_row_unless_another_has_the_same_text(string stack)
    {
        var random = new Random(Seed);
        for (var round = 0; round < 200; round++)
        {
            var tests = RandomTests(random);
            var row = tests[random.Next(tests.Count)];

            var picked = Picked(stack, SelectorFor(tests, userFilter: null).Select([row]).Filter!, tests);

            Assert.Contains(row, picked);
            Assert.All(picked, other => AssertSameOrAlike(row.Method, other.Method));
            Assert.All(picked.Where(other => other.Method == row.Method), other =>
                AssertSameOrAlike(row.Name, other.Name)
            );
        }
    }

    [Theory]
    [InlineData("Old")]
    [InlineData("New")]
    public void NUnit_runs_each_test_in_its_own_share_and_in_no_other(string stack)
    {
        var parsers = Parsers.Named(stack);
        var random = new Random(Seed);
        for (var round = 0; round < 20; round++)
        {
            var suite = new EmittedNUnitSuite(parsers, random);
            var userFilter = round % 2 == 0 ? null : AllButOneTest(suite, random);
            var tree = suite.Explore(userFilter?.ToString(SaveOptions.DisableFormatting) ?? "");
            var inventory = new Inventory("Shop", tree.Tests);
            var selector = new NUnitSelector(
                inventory,
                tree,
                userFilter is null ? null : NUnitWhere.From(userFilter),
                "1"
            );
            List<string> explicitTests = [];

            foreach (var share in RandomShares(inventory, random))
            {
                var where = selector.Select(share).Settings.Single(pair => pair.Path == NUnitWhere.SettingPath).Value;
                var passes = parsers.ParseNUnitWhere(XElement.Parse(new XElement("Where", where).ToString()).Value);
                var picked = suite.Leaves.Where(leaf => passes(leaf.Node)).ToLookup(leaf => leaf.IsExplicit);

                var keys = share.Select(test => test.Key).ToHashSet();
                var expected = tree.Tests.Select(test => test.Key).Where(keys.Contains);
                var actual = picked[false].Select(leaf => leaf.FullName);
                var wrong = string.Join('\n', expected.Except(actual).Concat(actual.Except(expected)));
                Assert.True(expected.SequenceEqual(actual), $"{where}\nis wrong about\n{wrong}");
                explicitTests.AddRange(picked[true].Select(leaf => leaf.FullName).Where(tree.IsUnique));
            }

            // Explicit tests are only listed as not run, and not even that under a filter of names.
            var listed = tree.ExplicitTests.Select(test => test.Key).Where(tree.IsUnique);
            if (userFilter is null)
            {
                Assert.Equal(listed.Order(StringComparer.Ordinal), explicitTests.Order(StringComparer.Ordinal));
            }
        }
    }

    private static XElement AllButOneTest(EmittedNUnitSuite suite, Random random)
    {
        var names = suite.Leaves.Select(leaf => leaf.FullName).Where(name => !name.Any(char.IsControl)).ToList();
        return new XElement("filter", new XElement("not", new XElement("test", names[random.Next(names.Count)])));
    }

    /// <summary>Classes stay whole, or are split by method as in a plan, or by row as after a crash.</summary>
    private static IEnumerable<List<TestEntry>> RandomShares(Inventory inventory, Random random)
    {
        List<TestEntry>[] shares =
        [
            [],
            [],
        ];
        Func<TestEntry, string>[] grains = [test => test.Class, test => test.Method, test => test.Key];
        foreach (var testClass in inventory.Classes)
        {
            foreach (var piece in testClass.Tests.GroupBy(grains[random.Next(grains.Length)]))
            {
                shares[random.Next(shares.Length)].AddRange(piece);
            }
        }

        return shares.Where(share => share.Count > 0);
    }

    /// <summary>Only a name with white space at an end, or with a control character, may bring others along.</summary>
    private static void AssertSameOrAlike(string wanted, string picked)
    {
        if (picked != wanted)
        {
            Assert.False(NameParts.IsOnePart(wanted) || NameParts.IsOnePart(picked), $"'{wanted}' picks '{picked}'");
            Assert.All(NameParts.Of(wanted), part => Assert.Contains(part, picked, StringComparison.Ordinal));
        }
    }

    private static List<TestEntry> RandomTests(Random random) =>
        [
            .. from className in OddNames.OfClasses(random)
            from method in OddNames.OfMethods(random)
            from row in OddNames.OfMethods(random)
            select new TestEntry(
                $"{className}\0{method}\0{row}",
                $"Shop.{className}",
                $"Shop.{className}.{method}",
                row
            ),
        ];

    private static FilterSelector SelectorFor(List<TestEntry> tests, string? userFilter) =>
        new(new Inventory("Shop", tests), userFilter, "xunit", ClassNames.None);

    private static List<TestEntry> Picked(string stack, string filter, List<TestEntry> tests)
    {
        var passes = Parsers.Named(stack).ParseVSTestFilter(filter);
        return tests.FindAll(test => passes(property => property == "DisplayName" ? test.Name : test.Method));
    }
}
