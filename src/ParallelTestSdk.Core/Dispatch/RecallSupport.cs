using ParallelTestSdk.Core.Metadata;
using ParallelTestSdk.Core.Planning;

namespace ParallelTestSdk.Core.Dispatch;

/// <summary>How a suite's hosts give back classes that they have not started.</summary>
/// <param name="CanGiveBack">Whether a host can leave out the class of this name.</param>
internal sealed record RecallSupport(Predicate<string> CanGiveBack)
{
    /// <summary>With more than this of the work stuck behind other units, shares could stay uneven.</summary>
    private const double MaxStuckFraction = 0.25;

    public static readonly RecallSupport None = new(_ => false);

    /// <summary>
    /// The framework cannot skip a class. So the host ends, with its teardowns, after the class or collection that is
    /// running, and also leaves undone the classes that it was not asked for.
    /// </summary>
    public bool StopsHost { get; init; }

    /// <summary>Classes that are bound to each other stay where they are.</summary>
    public bool CanMove(Unit unit) => !unit.Alone && unit.IsOneClass && CanGiveBack(unit.Tests[0].Class);

    /// <summary>
    /// A stop must not fall between the classes of a unit, and only those of a collection follow each other.
    /// </summary>
    public bool IsSafeFor(IEnumerable<Unit> units, SuiteFacts facts) =>
        !StopsHost || units.All(unit => unit.IsOneClass || IsOneCollection(unit, facts));

    /// <summary>Whether moving classes can even out shares of these units, however wrong their weights are.</summary>
    public bool CanEvenOut(IReadOnlyList<Unit> units, int workers, SuiteFacts facts)
    {
        // A worker can have one unit that stays, since all its others can leave.
        var stuckWeight = units
            .Where(unit => !CanMove(unit))
            .Select(unit => unit.Seconds)
            .OrderDescending()
            .Skip(workers)
            .Sum();
        var fewAreStuck = stuckWeight <= MaxStuckFraction * units.Sum(unit => unit.Seconds);
        return fewAreStuck && units.Any(CanMove) && IsSafeFor(units, facts);
    }

    private static bool IsOneCollection(Unit unit, SuiteFacts facts) =>
        facts.Of(unit.Tests[0].Class).Collection is { } collection
        && unit.Tests.All(test => facts.Of(test.Class).Collection == collection);
}
