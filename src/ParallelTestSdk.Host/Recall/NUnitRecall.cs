using System.Collections;
using ParallelTestSdk.Core.Files;

namespace ParallelTestSdk.Host.Recall;

/// <summary>Has NUnit skip the fixtures of classes, and go on with its others.</summary>
/// <param name="adapter">Gives an object from which the adapter's fields lead to NUnit's runner, or null.</param>
internal sealed class NUnitRecall(IReadOnlyList<OfferedTests> batch, Func<object?> adapter) : FrameworkRecall
{
    /// <summary>The last major version known to start a fixture as <see cref="NUnitFixtureItem"/> needs.</summary>
    private const int LastKnownVersion = 5;

    private ILookup<string, NUnitFixtureItem>? fixturesByClass;
    private bool hasStarted;

    public override List<string>? TryGiveBack(IReadOnlyCollection<string> classes)
    {
        fixturesByClass ??= FindFixtures();
        if (fixturesByClass is null)
        {
            return hasStarted ? [] : null;
        }

        var given = new List<string>();
        foreach (var name in classes)
        {
            if (TryTakeAll([.. fixturesByClass[name]]))
            {
                given.Add(name);
            }
        }

        return given;
    }

    public override bool TestStarting(string name)
    {
        hasStarted = true;
        return true;
    }

    /// <summary>A generic or parameterised class has several fixtures.</summary>
    private static bool TryTakeAll(List<NUnitFixtureItem> fixtures)
    {
        if (fixtures.Count == 0 || !fixtures.TrueForAll(fixture => fixture.IsWaiting))
        {
            return false;
        }

        // The first is the likeliest to start meanwhile, and then no other has been touched.
        if (!fixtures.TrueForAll(fixture => fixture.TrySkip()))
        {
            fixtures.ForEach(fixture => fixture.Unskip());
            return false;
        }

        fixtures.ForEach(fixture => fixture.RemoveTests());
        return true;
    }

    /// <summary>The way leads through the adapter, its engine and the engine's list of drivers.</summary>
    private static bool LeadsToRunner(Type type)
    {
        if (type.IsGenericType && type.GetGenericTypeDefinition() == typeof(List<>))
        {
            return type.GenericTypeArguments[0].Name.Contains("Driver", StringComparison.Ordinal);
        }

        var assembly = type.Assembly.GetName().Name ?? "";
        return LiveObjects.HoldsCallbacks(type)
            || type.Name == "FrameworkController"
            || assembly == "NUnit3.TestAdapter"
            || assembly.StartsWith("nunit.engine", StringComparison.Ordinal);
    }

    private static IEnumerable<object> FixturesUnder(object item)
    {
        if (LiveObjects.Is(LiveObjects.Get(item, "Test")!, "TestFixture"))
        {
            return [item];
        }

        return LiveObjects.Is(item, "CompositeWorkItem")
            ? ((IEnumerable)LiveObjects.Get(item, "Children")!).Cast<object>().SelectMany(FixturesUnder)
            : [];
    }

    /// <returns>Null until NUnit has started its run.</returns>
    private ILookup<string, NUnitFixtureItem>? FindFixtures()
    {
        var runner = adapter() is { } root ? LiveObjects.Find(root, "NUnitTestAssemblyRunner", LeadsToRunner) : null;
        if (runner is null || LiveObjects.Get(runner, "TopLevelWorkItem") is not { } assembly)
        {
            return null;
        }

        if (runner.GetType().Assembly.GetName().Version?.Major is not <= LastKnownVersion)
        {
            throw new MissingApiException("This version of NUnit may start its fixtures in another way.");
        }

        var classOfType = batch.ToDictionary(tests => tests.Name, tests => tests.Class);
        return FixturesUnder(assembly)
            .Select(item => new NUnitFixtureItem(item))
            .Where(fixture => classOfType.ContainsKey(fixture.TypeName))
            .ToLookup(fixture => classOfType[fixture.TypeName]);
    }
}
