using ParallelTestSdk.Core.Discovery;

namespace ParallelTestSdk.Core.Planning;

/// <summary>Tests that must stay together, with the seconds that they are expected to take.</summary>
/// <param name="Name">Unique in a plan. Parts of one unit keep it, and never run at the same time.</param>
internal sealed record Unit(string Name, IReadOnlyList<TestEntry> Tests, double Seconds)
{
    /// <summary>It runs while no other unit of the project does.</summary>
    public bool Alone { get; init; }

    /// <summary>Its host must run one class at a time, for a reason that the framework does not know.</summary>
    public bool Serial { get; init; }

    /// <summary>It is one class, whose test methods may run in different hosts.</summary>
    public bool MaySplit { get; init; }

    /// <summary>Its tests build on each other, so a failed one proves nothing by passing without the rest.</summary>
    public bool IsSequence { get; init; }

    /// <summary>The marker or group that restricts how it runs, in words. Null for an ordinary class.</summary>
    public string? Marker { get; init; }

    public bool IsOneClass => Tests.All(test => test.Class == Tests[0].Class);

    /// <summary>Cuts units down to their tests that are in a set, and their seconds in proportion.</summary>
    public static List<Unit> Narrow(IEnumerable<Unit> units, IReadOnlySet<TestEntry> tests)
    {
        var narrowed = new List<Unit>();
        foreach (var unit in units)
        {
            var kept = unit.Tests.Where(tests.Contains).ToList();
            if (kept.Count > 0)
            {
                narrowed.Add(unit with { Tests = kept, Seconds = unit.Seconds * kept.Count / unit.Tests.Count });
            }
        }

        return narrowed;
    }
}
