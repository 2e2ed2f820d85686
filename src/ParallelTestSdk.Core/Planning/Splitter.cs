using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.Core.Planning;

/// <summary>Splits slow classes by test method. Each piece pays for the class's fixture again.</summary>
internal static class Splitter
{
    /// <param name="threshold">0 to split what is longer than a worker's fair share.</param>
    public static List<Unit> Split(List<Unit> units, double threshold, int workers, Profile profile)
    {
        var fair = units.Where(unit => !unit.Alone).Sum(unit => unit.Seconds) / workers;

        // Pieces of half a share leave room to balance with; the small classes fill what is left.
        var (above, goal) =
            threshold > 0
                ? (threshold, Math.Min(threshold, fair))
                : (Math.Max(0.75 * fair, 2 * profile.HostCost), fair / 2);
        return
        [
            .. units.SelectMany(unit =>
                unit.MaySplit && unit.Seconds > above && workers > 1 ? Pieces(unit, goal, workers, profile) : [unit]
            ),
        ];
    }

    private static List<Unit> Pieces(Unit unit, double goal, int workers, Profile profile)
    {
        var fixture = profile.Classes.GetValueOrDefault(unit.Name) is { Seconds: > 0 } known
            ? unit.Seconds * Math.Min(1, known.FixtureSeconds / known.Seconds)
            : 0;
        var body = unit.Seconds - fixture;

        // VSTest's filters ignore letter case.
        var methods = unit.Tests.GroupBy(test => test.Method, StringComparer.OrdinalIgnoreCase).ToList();
        if (methods.Count < 2 || body < fixture / 4)
        {
            return [unit];
        }

        double[] recorded =
        [
            .. methods
                .Where(method => profile.Methods.ContainsKey(method.Key))
                .Select(method => profile.Methods[method.Key]),
        ];
        var usual = recorded.Length > 0 ? Estimates.Median(recorded) : 1;
        var weighed = methods.ConvertAll(method => new Unit(
            method.Key,
            [.. method],
            Math.Max(0.001, profile.Methods.GetValueOrDefault(method.Key, usual))
        ));
        var scale = body / weighed.Sum(method => method.Seconds);
        var count = (int)
            Math.Clamp(
                goal > fixture ? Math.Ceiling(body / (goal - fixture)) : workers,
                2,
                Math.Min(workers, methods.Count)
            );
        return
        [
            .. Grouping
                .ByWeight(weighed, count, method => method.Seconds)
                .Select(
                    (piece, index) =>
                        new Unit(
                            $"{unit.Name} ({index + 1} of {count})",
                            [.. piece.SelectMany(method => method.Tests)],
                            fixture + (scale * piece.Sum(method => method.Seconds))
                        )
                ),
        ];
    }
}
