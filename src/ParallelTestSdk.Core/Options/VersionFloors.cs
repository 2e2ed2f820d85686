namespace ParallelTestSdk.Core.Options;

/// <summary>
/// The oldest packages with which a sharded run gives a plain run's results. docs/platforms.md lists them, and says how
/// to try others. MTP's own floor is checked by its task.
/// </summary>
internal static class VersionFloors
{
    /// <summary>Before it, a filter has no escapes, and so cannot name a row.</summary>
    private static readonly Version OldestHost = new(15, 8, 0);

    private static readonly Floor[] OfHost =
    [
        new(TestPackages.TestSdk, OldestHost),
        new(TestPackages.TestHost, OldestHost),
    ];

    private static readonly Floor[] OfSelection =
    [
        // Before it, discovery adds an id to each name, which a filter then does not match.
        new(TestPackages.XunitAdapter, new Version(2, 3, 0)),
        // Before it, NUnit.Where is ignored, and each host would run every test.
        new(TestPackages.NUnitAdapter, new Version(3, 16, 0)),
        // Before it, the tree of tests does not tell a fixture from a method with rows.
        new(TestPackages.NUnit, new Version(3, 7, 0)),
    ];

    private static readonly Floor[] OfUserFilter =
    [
        // Before these three, discovery ignores the filter.
        new(TestPackages.XunitAdapter, new Version(2, 4, 2)),
        new(TestPackages.MSTestAdapter, new Version(1, 2, 0)),
        new(TestPackages.UsualName(TestPackages.TUnit), new Version(1, 57, 14)),
        // Before it, the adapter has no parser that turns the filter into one of NUnit's.
        new(TestPackages.NUnitAdapter, new Version(4, 0, 0)),
        // Before it, that adapter misreads a filtered tree, in a plain run too.
        new(TestPackages.NUnit, new Version(3, 12, 0)),
    ];

    private static readonly Floor[] OfStopOnFail = [new(TestPackages.XunitAdapter, new Version(2, 5, 0))];

    /// <summary>A plain run with such an adapter goes on after a failure, whatever xunit.runner.json says.</summary>
    public static bool IgnoresStopOnFail(IReadOnlyList<TestPackage> packages) =>
        Check("stopOnFail", OfStopOnFail, packages) is not null;

    /// <returns>Why the coordinator cannot work with the project's test host, or null.</returns>
    public static string? WhyHostIsTooOld(IReadOnlyList<TestPackage> packages) => Check("sharding", OfHost, packages);

    /// <returns>Why a host cannot be told its share of the tests, or null.</returns>
    public static string? WhyCannotSelect(IReadOnlyList<TestPackage> packages, bool hasFilter)
    {
        if (Check("sharding", OfSelection, packages) is { } why)
        {
            return why;
        }

        return hasFilter ? Check("sharding with a filter", OfUserFilter, packages) : null;
    }

    private static string? Check(string what, Floor[] floors, IReadOnlyList<TestPackage> packages)
    {
        foreach (var floor in floors)
        {
            foreach (var package in packages)
            {
                if (package.Name == floor.Package && IsOlder(package.Version, floor.Version))
                {
                    return $"{what} needs {floor.Package} {floor.Version} or later, and this is {package.Version}";
                }
            }
        }

        return null;
    }

    /// <summary>A pre-release comes before its release.</summary>
    public static bool IsOlder(string version, Version floor)
    {
        var parts = version.Split('-', count: 2);
        if (!Version.TryParse(parts[0], out var number))
        {
            return false;
        }

        var isPrerelease = parts.Length > 1;
        return isPrerelease ? number <= floor : number < floor;
    }

    private sealed record Floor(string Package, Version Version);
}
