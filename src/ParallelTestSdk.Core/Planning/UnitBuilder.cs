using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Core.Metadata;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.Planning;

/// <summary>Binds classes into units, by the frameworks' markers and the user's groups.</summary>
internal sealed class UnitBuilder
{
    /// <summary>A unit for each class. All other members name a class by its index here.</summary>
    private readonly Unit[] classes;

    /// <summary>A union-find forest: classes that have the same root end up in one unit.</summary>
    private readonly int[] parents;

    /// <summary>What bound which classes. It is filled only for the diagnostic log.</summary>
    private readonly List<Binding> bindings = [];

    private UnitBuilder(Unit[] classes)
    {
        this.classes = classes;
        parents = [.. Indexes];
    }

    private IEnumerable<int> Indexes => Enumerable.Range(0, classes.Length);

    /// <param name="deal">Deals classes into a number of shares, as the run's grouping would.</param>
    public static List<Unit> Build(
        Inventory inventory,
        Estimates estimates,
        SuiteFacts facts,
        IsolationOptions options,
        Func<IEnumerable<Unit>, int, List<Unit>[]> deal
    )
    {
        var classes = inventory.Classes.Select(testClass =>
            UnitOf(testClass, estimates.Of(testClass), facts.Of(testClass.Name), options.IgnoreMarkers)
        );
        var builder = new UnitBuilder([.. classes]);
        builder.BindNamesThatDifferByCase();
        if (!options.IgnoreMarkers)
        {
            builder.BindCollections(facts);
        }

        builder.BindTies(Ties.Of(inventory, facts, options.IgnoreMarkers));
        foreach (var group in options.Groups.Where(group => group.Restricts))
        {
            builder.ApplyGroup(group, builder.ClassesMatching(group.Pattern), deal);
        }

        var units = builder.JoinBoundClasses();
        if (DiagnosticLog.IsOn)
        {
            builder.Log(units, options);
        }

        return units;
    }

    /// <summary>The units that the frameworks' markers make, whatever the options. Their seconds are 0.</summary>
    public static List<Unit> ByMarkers(Inventory inventory, SuiteFacts facts)
    {
        var classes = inventory.Classes.Select(testClass =>
            UnitOf(testClass, seconds: 0, facts.Of(testClass.Name), ignoreMarkers: false)
        );
        var builder = new UnitBuilder([.. classes]);
        builder.BindCollections(facts);
        builder.BindTies(Ties.Of(inventory, facts, ignoreMarkers: false));
        return builder.JoinBoundClasses();
    }

    private static Unit UnitOf(TestClass testClass, double seconds, ClassFacts facts, bool ignoreMarkers)
    {
        var alone = !ignoreMarkers && (facts.Alone || testClass.Tests.Any(HasNUnitNonParallelMarker));
        var isOrdered = facts.Ordered || testClass.Tests.Any(test => test.Traits.Any(Ties.IsOrderTrait));
        return new Unit(testClass.Name, testClass.Tests, seconds)
        {
            Alone = alone,
            MaySplit = !alone && !isOrdered,
            Marker = alone ? "its non-parallel marker" : null,
        };
    }

    /// <summary>
    /// NUnit reports its markers as properties. That includes those of derived attributes and of enclosing set-up
    /// fixtures.
    /// </summary>
    private static bool HasNUnitNonParallelMarker(TestEntry test) =>
        test.Traits.Contains(new Trait("ParallelScope", "None"));

    /// <summary>VSTest's filters ignore letter case, so they cannot tell such classes apart.</summary>
    private void BindNamesThatDifferByCase()
    {
        foreach (var sameName in Indexes.GroupBy(index => classes[index].Name, StringComparer.OrdinalIgnoreCase))
        {
            if (sameName.Count() > 1)
            {
                Bind([.. sameName], marker: null);
            }
        }
    }

    private void BindCollections(SuiteFacts facts)
    {
        foreach (var collection in Indexes.GroupBy(index => facts.Of(classes[index].Name).Collection))
        {
            if (collection.Key is not null)
            {
                Bind([.. collection], $"the collection {collection.Key}");
            }
        }
    }

    private void BindTies(IEnumerable<(string Tie, string Class)> ties)
    {
        var indexOf = Indexes.ToDictionary(index => classes[index].Name);
        var classesByTie = ties.Where(tied => indexOf.ContainsKey(tied.Class))
            .GroupBy(tied => tied.Tie, tied => indexOf[tied.Class]);
        foreach (var tie in classesByTie)
        {
            Bind([.. tie], tie.Key);
            if (Ties.IsSequence(tie.Key))
            {
                classes[tie.First()] = classes[tie.First()] with { IsSequence = true };
            }
        }
    }

    private List<int> ClassesMatching(TestPattern pattern) =>
        [.. Indexes.Where(index => classes[index].Tests.Any(pattern.Matches))];

    private void ApplyGroup(ClassGroup group, List<int> members, Func<IEnumerable<Unit>, int, List<Unit>[]> deal)
    {
        if (DiagnosticLog.IsOn)
        {
            DiagnosticLog.Write(
                $"units: the ParallelGroup {Words.Safe(group.Name)} (Together {group.Together}, Alone {group.Alone}, "
                    + $"NoSplit {group.NoSplit}, MaxAtOnce {group.MaxAtOnce}) matches {Describe(members)}"
            );
        }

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
            // The group becomes MaxAtOnce units, each of which runs its classes one after another. So the limit holds
            // without any state at run time, on one machine or many.
            var indexOf = members.ToDictionary(index => classes[index].Name);
            foreach (var share in deal(members.Select(index => classes[index]), group.MaxAtOnce))
            {
                Bind(share.ConvertAll(unit => indexOf[unit.Name]), marker);
            }
        }
    }

    /// <param name="marker">What binds the classes, or null if only their names do.</param>
    private void Bind(List<int> members, string? marker)
    {
        foreach (var index in members)
        {
            classes[index] = classes[index] with { MaySplit = false, Marker = marker ?? classes[index].Marker };
            parents[RootOf(index)] = RootOf(members[0]);
        }

        if (DiagnosticLog.IsOn)
        {
            bindings.Add(new Binding(marker ?? "a name that differs only by case", [.. members.Distinct()]));
        }
    }

    private int RootOf(int index)
    {
        while (parents[index] != index)
        {
            // Pointing at the grandparent shortens the path for the next search.
            parents[index] = parents[parents[index]];
            index = parents[index];
        }

        return index;
    }

    private List<Unit> JoinBoundClasses()
    {
        var units = new List<Unit>();
        foreach (var members in Indexes.GroupBy(RootOf, index => classes[index]))
        {
            units.Add(Join([.. members]));
        }

        return units;
    }

    private static Unit Join(List<Unit> members)
    {
        if (members.Count == 1)
        {
            return members[0];
        }

        var tests = members.SelectMany(unit => unit.Tests).ToList();
        return new Unit(members[0].Name, tests, members.Sum(unit => unit.Seconds))
        {
            Alone = members.Exists(unit => unit.Alone),
            Serial = members.Exists(unit => unit.Serial),
            IsSequence = members.Exists(unit => unit.IsSequence),
            Marker = members.Select(unit => unit.Marker).FirstOrDefault(marker => marker is not null),
        };
    }

    private void Log(List<Unit> units, IsolationOptions options)
    {
        var markers = options.IgnoreMarkers ? ", with the frameworks' markers ignored" : "";
        DiagnosticLog.Write($"units: {Words.Count(units.Count, "unit")} from {Words.Classes(classes.Length)}{markers}");

        // A unit has the name of its first class.
        var unitNames = Indexes.GroupBy(RootOf).ToDictionary(unit => unit.Key, unit => classes[unit.First()].Name);
        var largestFirst = bindings
            .Where(binding => binding.Members.Count > 1)
            .OrderByDescending(binding => binding.Members.Count)
            .ToList();
        PlanLog.Lines("units", largestFirst, DescribeBinding);

        string DescribeBinding(Binding binding)
        {
            var unit = Words.Safe(unitNames[RootOf(binding.Members[0])]);
            return $"in the unit {unit}, {Words.Safe(binding.Reason)} binds {Describe(binding.Members)}";
        }
    }

    private string Describe(List<int> members)
    {
        if (members.Count == 0)
        {
            return "no class";
        }

        return $"{Words.Classes(members.Count)}: {PlanLog.Names(members.Select(index => classes[index].Name))}";
    }

    private sealed record Binding(string Reason, List<int> Members);
}
