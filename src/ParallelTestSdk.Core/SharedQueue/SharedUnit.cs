using System.Text.Json.Serialization;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Planning;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.SharedQueue;

/// <summary>
/// A unit as the queue stores it, in JSON. All nodes run the units of the node that published them, since their own
/// runtime logs might make them split the suite differently.
/// </summary>
/// <param name="Methods">Numbers of the <see cref="MethodTable"/>. Empty for the user's unchanged request.</param>
/// <param name="Tests">How many tests the publisher found in it.</param>
/// <param name="Weight">Thousandths of the unit's <see cref="Unit.Seconds"/>.</param>
internal sealed record SharedUnit(string Name, string Methods, int Tests, long Weight, bool Alone, bool Serial)
{
    /// <summary>See <see cref="Unit.IsSequence"/>.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool IsSequence { get; init; }

    /// <summary>ParallelImpact skips its tests. The node that takes it reports them, and starts no host.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool IsUnchanged { get; init; }

    /// <summary>A plan's units, in the order in which they are to be taken.</summary>
    /// <param name="plan">Null for the user's unchanged request, which one node then runs for all.</param>
    public static List<SharedUnit> Of(Plan? plan, MethodTable methods)
    {
        if (plan is null)
        {
            return [new SharedUnit("all tests", Methods: "", Tests: 0, Weight: 1, Alone: false, Serial: false)];
        }

        var longestFirst = plan
            .Units.Concat(plan.Alone)
            .OrderByDescending(unit => unit.Seconds)
            .ThenBy(unit => StableHash.Of(unit.Name));
        var shared = new List<SharedUnit>();
        var placedMethods = new HashSet<int>();
        foreach (var unit in plan.First.Concat(longestFirst))
        {
            // The queue names whole methods, so a method with rows in several units goes to the first of them.
            var ownMethods = unit
                .Tests.Select(methods.NumberOf)
                .Where(number => !placedMethods.Contains(number))
                .ToList();
            if (ownMethods.Count == 0)
            {
                continue;
            }

            placedMethods.UnionWith(ownMethods);
            var weight = Math.Max(1, QueueJson.Milliseconds(unit.Seconds));
            shared.Add(
                new SharedUnit(
                    unit.Name,
                    MethodTable.Format(ownMethods),
                    unit.Tests.Count,
                    weight,
                    unit.Alone,
                    unit.Serial
                )
                {
                    IsSequence = unit.IsSequence,
                }
            );
        }

        if (plan.Unchanged.Count > 0)
        {
            var unchanged = MethodTable.Format(plan.Unchanged.Select(methods.NumberOf).Except(placedMethods));
            shared.Add(
                new SharedUnit(
                    "unchanged tests",
                    unchanged,
                    plan.Unchanged.Count,
                    Weight: 1,
                    Alone: false,
                    Serial: false
                )
                {
                    IsUnchanged = true,
                }
            );
        }

        return shared;
    }

    public static SharedUnit Parse(string text) => QueueJson.Read<SharedUnit>(text[text.IndexOf('{')..]);

    /// <summary>The weight and <see cref="Alone"/> come before the JSON, so the scripts need not decode it.</summary>
    public string Format() => FormattableString.Invariant($"{Weight} {(Alone ? 1 : 0)} {QueueJson.Text(this)}");

    /// <summary>A unit of this node's own tests, with their part of the weight.</summary>
    public Unit ToUnit(IReadOnlyList<TestEntry> tests)
    {
        var part = Math.Min(1, (double)tests.Count / Math.Max(1, Tests));
        return new Unit(Name, tests, Weight / 1000.0 * part) { Alone = Alone, Serial = Serial };
    }
}
