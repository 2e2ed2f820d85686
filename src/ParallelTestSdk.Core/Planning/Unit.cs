using ParallelTestSdk.Core.Discovery;

namespace ParallelTestSdk.Core.Planning;

/// <summary>Tests that must stay together, with the seconds that they are expected to take.</summary>
/// <param name="Name">Unique in a plan. Parts of one unit keep it, and never run at the same time.</param>
internal sealed record Unit(string Name, IReadOnlyList<TestEntry> Tests, double Seconds)
{
    /// <summary>It runs while no other unit of the project does.</summary>
    public bool Alone { get; init; }

    /// <summary>Its host must not run classes side by side either, for a reason that the framework does not know.</summary>
    public bool Serial { get; init; }

    public bool MaySplit { get; init; }

    /// <summary>The marker or group that made it more than a free class, in words.</summary>
    public string? Marker { get; init; }

    /// <summary>The units cut down to those of their tests that are in a set.</summary>
    public static List<Unit> Narrow(IEnumerable<Unit> units, IReadOnlySet<TestEntry> tests) =>
        [
            .. from unit in units
            let kept = unit.Tests.Where(tests.Contains).ToList()
            where kept.Count > 0
            select unit with
            {
                Tests = kept,
                Seconds = unit.Seconds * kept.Count / unit.Tests.Count,
            },
        ];
}
