using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.Core.Planning;

/// <summary>Where the time of a finished run went.</summary>
internal sealed class Workload
{
    public Workload(Plan plan, Profile measured, int workers)
    {
        var classSizes = plan.Inventory.Classes.ToDictionary(entry => entry.Name, entry => entry.Tests.Count);

        // A piece of a split class gets its part of the class's time.
        IEnumerable<(string Name, double Seconds)> PartsOf(Unit unit) =>
            unit
                .Tests.GroupBy(test => test.Class)
                .Select(tests => (tests.Key, tests.Count() * SecondsOfTest(tests.Key, unit)));

        double SecondsOfTest(string className, Unit unit)
        {
            if (measured.Classes.TryGetValue(className, out var time))
            {
                return time.Seconds / classSizes[className];
            }

            return plan.HasTimes ? unit.Seconds / unit.Tests.Count : 0;
        }

        Unit AsMeasured(Unit unit) => unit with { Seconds = PartsOf(unit).Sum(part => part.Seconds) };

        var wholeUnits = plan.WholeUnits ?? [.. plan.AllUnits];
        Workers = workers;
        Units = [.. plan.AllUnits.Select(AsMeasured)];
        WholeUnits = wholeUnits.Count == Units.Count ? Units : [.. wholeUnits.Select(AsMeasured)];
        Classes = [.. wholeUnits.SelectMany(PartsOf)];
        ParallelSeconds = Units.Where(unit => !unit.Alone).Sum(unit => unit.Seconds);
        AloneSeconds = Units.Where(unit => unit.Alone).Sum(unit => unit.Seconds);
        Longest = Units.Where(unit => !unit.Alone).MaxBy(unit => unit.Seconds);
    }

    public int Workers { get; }

    /// <summary>The plan's units, with the seconds that they took.</summary>
    public List<Unit> Units { get; }

    /// <summary>The same before any class was split.</summary>
    public List<Unit> WholeUnits { get; }

    public List<(string Name, double Seconds)> Classes { get; }

    /// <summary>The sum of the units that may run side by side.</summary>
    public double ParallelSeconds { get; }

    public double AloneSeconds { get; }

    /// <summary>The longest of the units that may run side by side, or null if there are none.</summary>
    public Unit? Longest { get; }

    public double LongestSeconds => Longest?.Seconds ?? 0;

    /// <summary>The time of a split class's piece is only a guess from its number of tests.</summary>
    public bool LongestIsPiece => !WholeUnits.Exists(unit => unit.Name == Longest?.Name);

    public double FairShare => ParallelSeconds / Workers;
}
