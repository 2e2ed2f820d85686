using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Planning;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.SharedQueue;

/// <summary>A unit as the queue holds it. All nodes run the publisher's units, since their own logs may cut others.</summary>
/// <param name="Methods">Numbers of the <see cref="MethodTable"/>; none for the user's request as it stands.</param>
internal sealed record SharedUnit(string Name, string Methods, int Tests, long Weight, bool Alone, bool Serial)
{
    /// <summary>In the order in which they are to be taken.</summary>
    /// <param name="plan">Null for the user's request as it stands, which one node then runs for all.</param>
    public static List<SharedUnit> Of(Plan? plan, MethodTable methods)
    {
        if (plan is null)
        {
            return [new("all tests", "", 0, 1, Alone: false, Serial: false)];
        }

        var taken = new HashSet<int>();
        return
        [
            .. from unit in plan.First.Concat(
                plan.Units.Concat(plan.Alone)
                    .OrderByDescending(unit => unit.Seconds)
                    .ThenBy(unit => StableHash.Of(unit.Name))
            )
            let own = unit.Tests.Select(methods.NumberOf).Where(taken.Add).ToList()
            where own.Count > 0
            select new SharedUnit(
                unit.Name,
                MethodTable.Format(own),
                unit.Tests.Count,
                Math.Max(1, QueueJson.Milliseconds(unit.Seconds)),
                unit.Alone,
                unit.Serial
            ),
        ];
    }

    public static SharedUnit Parse(string text) => QueueJson.Read<SharedUnit>(text[text.IndexOf('{')..]);

    /// <summary>The weight and the lone flag come first, so that the scripts need not decode the rest.</summary>
    public string Format() => FormattableString.Invariant($"{Weight} {(Alone ? 1 : 0)} {QueueJson.Text(this)}");

    public Unit With(IReadOnlyList<TestEntry> tests) =>
        new(Name, tests, Weight / 1000.0 * Math.Min(1, (double)tests.Count / Math.Max(1, Tests)))
        {
            Alone = Alone,
            Serial = Serial,
        };
}
