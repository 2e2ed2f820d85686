using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.Core.Planning;

/// <summary>
/// The units of a suite as the profile remembers them, for a forecast before discovery. Their only tests are the
/// methods of slow classes, by which those could be split.
/// </summary>
internal static class ProfiledUnits
{
    public static List<Unit> Of(IEnumerable<(string Name, double Seconds)> classes, Profile profile, bool ignoreMarkers)
    {
        var classNames = new ClassNames(profile.Classes.Keys);
        var methodsByClass = profile.Methods.Keys.ToLookup(classNames.ClassOfMethod);
        var units = new Dictionary<string, Unit>();
        foreach (var (name, seconds) in classes)
        {
            if (!ignoreMarkers && profile.Bonds.TryGetValue(name, out var bond))
            {
                var secondsSoFar = units.GetValueOrDefault(bond.Unit)?.Seconds ?? 0;
                units[bond.Unit] = new Unit(bond.Unit, [], secondsSoFar + seconds) { Alone = bond.Alone };
            }
            else
            {
                var methods = methodsByClass[name].Select(method => new TestEntry(method, name, method, method));
                units[name] = new Unit(name, [.. methods], seconds) { MaySplit = true };
            }
        }

        return [.. units.Values];
    }

    /// <summary>Notes the classes that are not free to be split, or to run beside any other.</summary>
    public static void AddBonds(Profile profile, IEnumerable<Unit> units)
    {
        foreach (var unit in units.Where(unit => !unit.MaySplit))
        {
            foreach (var test in unit.Tests.DistinctBy(test => test.Class))
            {
                profile.Bonds[test.Class] = new ClassBond(unit.Name, unit.Alone);
            }
        }
    }
}
