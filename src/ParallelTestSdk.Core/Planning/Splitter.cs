using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.Core.Planning;

/// <summary>Splits slow classes by test method. Each piece runs the class's fixture again.</summary>
internal static class Splitter
{
    public const double AutoThreshold = 0;

    /// <summary>With an automatic threshold, a class is slow above this fraction of a worker's fair share.</summary>
    private const double SlowFractionOfShare = 0.75;

    /// <param name="threshold">The seconds above which a class is split, or 0 to go by a worker's fair share.</param>
    /// <param name="logs">False for a count that is only being considered.</param>
    public static List<Unit> Split(List<Unit> units, double threshold, int workers, Profile profile, bool logs)
    {
        if (workers <= 1)
        {
            if (logs)
            {
                DiagnosticLog.Write("split: nothing is split, since there is one worker");
            }

            return [.. units];
        }

        var fairShare = units.Where(unit => !unit.Alone).Sum(unit => unit.Seconds) / workers;
        var isAuto = threshold <= AutoThreshold;
        var slowAbove = isAuto ? Math.Max(SlowFractionOfShare * fairShare, 2 * profile.HostCost) : threshold;

        // Pieces of half a share leave room to balance with, and the small classes fill what is left.
        var pieceSeconds = isAuto ? fairShare / 2 : Math.Min(threshold, fairShare);

        var result = new List<Unit>();
        var decisions = new List<Decision>();
        foreach (var unit in units)
        {
            if (unit.Seconds <= slowAbove)
            {
                result.Add(unit);
                continue;
            }

            var decision = SplitSlowUnit(unit, pieceSeconds, workers, profile);
            result.AddRange(decision.Pieces);
            decisions.Add(decision);
        }

        if (logs && DiagnosticLog.IsOn)
        {
            DiagnosticLog.Write(
                $"split: {decisions.Count} of {Words.Count(units.Count, "unit")} above {PlanLog.Seconds(slowAbove)}; "
                    + $"the fair share of {workers} workers is {PlanLog.Seconds(fairShare)}, "
                    + $"and a piece should take {PlanLog.Seconds(pieceSeconds)}"
            );
            PlanLog.Lines("split", [.. decisions.OrderByDescending(decision => decision.Unit.Seconds)], Describe);
        }

        return result;
    }

    private static Decision SplitSlowUnit(Unit unit, double pieceSeconds, int workers, Profile profile)
    {
        var fixtureSeconds = FixtureSeconds(unit, profile);
        var testSeconds = unit.Seconds - fixtureSeconds;
        Decision KeepWhole(string why) => new(unit, fixtureSeconds, [unit], why);
        if (!unit.MaySplit)
        {
            return KeepWhole($"of {unit.Marker ?? "the set order of its tests, or a class of the same name"}");
        }

        // VSTest's filters ignore letter case.
        var testsByMethod = unit.Tests.GroupBy(test => test.Method, StringComparer.OrdinalIgnoreCase).ToList();
        if (testsByMethod.Count < 2)
        {
            return KeepWhole("it has one test method");
        }

        if (testSeconds < fixtureSeconds / 4)
        {
            return KeepWhole("its fixture takes most of its time");
        }

        // If the fixture alone is longer than a piece should be, every worker gets a piece.
        var wanted =
            pieceSeconds > fixtureSeconds ? Math.Ceiling(testSeconds / (pieceSeconds - fixtureSeconds)) : workers;
        var count = (int)Math.Clamp(wanted, 2, Math.Min(workers, testsByMethod.Count));

        // The methods' times are only weights, which are scaled to add up to the class's estimate.
        var methods = WeighMethods(testsByMethod, profile);
        var scale = testSeconds / methods.Sum(method => method.Seconds);
        var pieces = new List<Unit>();
        foreach (var share in Grouping.ByWeight(methods, count, method => method.Seconds))
        {
            var name = $"{unit.Name} ({pieces.Count + 1} of {count})";
            var seconds = fixtureSeconds + (scale * share.Sum(method => method.Seconds));
            pieces.Add(new Unit(name, [.. share.SelectMany(method => method.Tests)], seconds));
        }

        return new Decision(unit, fixtureSeconds, pieces, WhyWhole: null);
    }

    /// <summary>The fixture is assumed to take the same fraction of the class's time as when it was measured.</summary>
    private static double FixtureSeconds(Unit unit, Profile profile)
    {
        if (profile.Classes.GetValueOrDefault(unit.Name) is not { Seconds: > 0 } measured)
        {
            return 0;
        }

        return unit.Seconds * Math.Min(1, measured.FixtureSeconds / measured.Seconds);
    }

    /// <summary>A unit for each method. One that was never measured gets the median of the others.</summary>
    private static List<Unit> WeighMethods(List<IGrouping<string, TestEntry>> testsByMethod, Profile profile)
    {
        var measured = testsByMethod
            .Where(tests => profile.Methods.ContainsKey(tests.Key))
            .Select(tests => profile.Methods[tests.Key])
            .ToArray();
        var median = measured.Length > 0 ? Estimates.Median(measured) : 1;

        var methods = new List<Unit>();
        foreach (var tests in testsByMethod)
        {
            var seconds = Math.Max(Estimates.MinSeconds, profile.Methods.GetValueOrDefault(tests.Key, median));
            methods.Add(new Unit(tests.Key, [.. tests], seconds));
        }

        return methods;
    }

    private static string Describe(Decision decision)
    {
        var unit =
            $"{Words.Safe(decision.Unit.Name)} ({PlanLog.Seconds(decision.Unit.Seconds)}, "
            + $"with a fixture of {PlanLog.Seconds(decision.FixtureSeconds)})";
        if (decision.WhyWhole is { } why)
        {
            return $"{unit} stays whole because {Words.Safe(why)}";
        }

        var times = decision.Pieces.Select(piece => PlanLog.Seconds(piece.Seconds));
        return $"{unit} is split into {decision.Pieces.Count} pieces of {PlanLog.Names(times)}";
    }

    /// <summary>What became of a slow unit. One that stays whole is its own only piece.</summary>
    private sealed record Decision(Unit Unit, double FixtureSeconds, List<Unit> Pieces, string? WhyWhole);
}
