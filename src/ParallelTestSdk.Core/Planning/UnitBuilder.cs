using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Metadata;
using ParallelTestSdk.Core.Options;

namespace ParallelTestSdk.Core.Planning;

/// <summary>Binds classes into units, by the frameworks' markers and the user's groups.</summary>
internal sealed class UnitBuilder
{
    private readonly Unit[] classes;
    private readonly int[] leader;

    private UnitBuilder(IEnumerable<Unit> classes)
    {
        this.classes = [.. classes];
        leader = [.. Enumerable.Range(0, this.classes.Length)];
    }

    private IEnumerable<int> All => Enumerable.Range(0, classes.Length);

    /// <param name="deal">Deals classes into a number of shares, as the run's grouping would.</param>
    public static List<Unit> Build(
        Inventory inventory,
        Estimates estimates,
        SuiteFacts facts,
        IsolationOptions options,
        Func<IEnumerable<Unit>, int, List<Unit>[]> deal,
        List<string> warnings
    )
    {
        var builder = new UnitBuilder(
            inventory.Classes.Select(testClass =>
                OfClass(testClass, estimates.Of(testClass), facts.Of(testClass.Name), options.IgnoreMarkers)
            )
        );

        // VSTest's filters ignore letter case, so classes that differ only by it cannot be told apart.
        foreach (
            var namesakes in builder
                .All.GroupBy(index => builder.classes[index].Name, StringComparer.OrdinalIgnoreCase)
                .Where(same => same.Count() > 1)
        )
        {
            builder.Bind([.. namesakes], marker: null);
        }

        foreach (
            var collection in builder
                .All.GroupBy(index => facts.Of(builder.classes[index].Name).Collection)
                .Where(same => same.Key is not null && !options.IgnoreMarkers)
        )
        {
            builder.Bind([.. collection], $"the collection {collection.Key}");
        }

        var indexOf = builder.All.ToDictionary(index => builder.classes[index].Name);
        foreach (
            var tie in Ties.Of(inventory, facts, options.IgnoreMarkers)
                .Where(tied => indexOf.ContainsKey(tied.Class))
                .GroupBy(tied => tied.Tie, tied => indexOf[tied.Class])
        )
        {
            builder.Bind([.. tie], tie.Key);
        }

        foreach (var group in options.Groups)
        {
            var members = builder.All.Where(index => builder.classes[index].Tests.Any(group.Pattern.Matches)).ToList();
            if (members.Count == 0)
            {
                warnings.Add($"ParallelGroup '{group.Name}' matches no test");
            }

            builder.Apply(group, members, deal);
        }

        return
        [
            .. builder
                .All.GroupBy(builder.LeaderOf)
                .Select(members => Join([.. members.Select(index => builder.classes[index])])),
        ];
    }

    private static Unit OfClass(TestClass testClass, double seconds, ClassFacts facts, bool ignoreMarkers)
    {
        // NUnit gives its markers as properties, those of derived attributes and enclosing set-up fixtures too.
        var alone =
            !ignoreMarkers
            && (facts.Alone || testClass.Tests.Any(test => test.Traits.Contains(new("ParallelScope", "None"))));
        return new(testClass.Name, testClass.Tests, seconds)
        {
            Alone = alone,
            MaySplit = !alone && !facts.Ordered,
            Marker = alone ? "its non-parallel marker" : null,
        };
    }

    private static Unit Join(List<Unit> members) =>
        members.Count == 1
            ? members[0]
            : new(members[0].Name, [.. members.SelectMany(unit => unit.Tests)], members.Sum(unit => unit.Seconds))
            {
                Alone = members.Exists(unit => unit.Alone),
                Serial = members.Exists(unit => unit.Serial),
                Marker = members.Select(unit => unit.Marker).FirstOrDefault(marker => marker is not null),
            };

    private void Apply(ClassGroup group, List<int> members, Func<IEnumerable<Unit>, int, List<Unit>[]> deal)
    {
        var marker = $"the ParallelGroup {group.Name}";
        foreach (var index in members)
        {
            var unit = classes[index];
            classes[index] = unit with
            {
                Alone = unit.Alone || group.Alone,
                Serial = unit.Serial || group.Alone || group.MaxAtOnce > 0,
                MaySplit = false,
                Marker = marker,
            };
        }

        if (group.Together)
        {
            Bind(members, marker);
        }
        else if (group.MaxAtOnce > 0)
        {
            // That many chains, each of which runs its classes in turn. So the cap needs no state, on one machine or many.
            var indexOf = members.ToDictionary(index => classes[index].Name);
            Array.ForEach(deal(members.Select(index => classes[index]), group.MaxAtOnce), chain =>
                Bind(chain.ConvertAll(unit => indexOf[unit.Name]), marker)
            );
        }
    }

    private void Bind(List<int> members, string? marker)
    {
        foreach (var index in members)
        {
            classes[index] = classes[index] with { MaySplit = false, Marker = marker ?? classes[index].Marker };
            leader[LeaderOf(index)] = LeaderOf(members[0]);
        }
    }

    private int LeaderOf(int index)
    {
        while (leader[index] != index)
        {
            index = leader[index] = leader[leader[index]];
        }

        return index;
    }
}
