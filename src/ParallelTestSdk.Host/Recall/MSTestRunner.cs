using System.Collections;
using System.Reflection;

namespace ParallelTestSdk.Host.Recall;

/// <summary>What we use of a running MSTest, from 3.10 on. Every member is looked up before any is changed.</summary>
internal sealed class MSTestRunner
{
    private const int LastKnownVersion = 4;
    private const string Namespace = "Microsoft.VisualStudio.TestPlatform.MSTest.TestAdapter";

    /// <summary>With any of these, classes may overlap or take turns. Older versions lack some.</summary>
    private static readonly string[] SettingsThatMixClasses =
    [
        "ParallelizationWorkers",
        "RandomizeTestOrder",
        "OrderTestsByNameInClass",
        "ConsiderFixturesAsSpecialTests",
        "DeclaredDependencies",
    ];

    /// <summary>
    /// By class, the number of its unfinished tests. MSTest cleans up the assembly as part of the test that empties it.
    /// </summary>
    private readonly IDictionary unfinished;
    private readonly Dictionary<object, object?> forgotten = [];
    private readonly IDictionary loadedClasses;
    private readonly IDictionary loadedAssemblies;
    private readonly object services;
    private readonly PropertyInfo stopRequested;

    private MSTestRunner(object runner)
    {
        var assembly = runner.GetType().Assembly;
        var version = assembly.GetCustomAttribute<AssemblyFileVersionAttribute>()?.Version;
        var isKnown = Version.TryParse(version, out var known) && known.Major <= LastKnownVersion;
        if (!isKnown || MixesClasses(StaticValue(assembly, "MSTestSettings", "CurrentSettings")))
        {
            throw new MissingApiException($"MSTest {version} is not known to run one class after another here.");
        }

        var cleanups = LiveObjects.FieldOfType(runner, "ClassCleanupManager").GetValue(runner)!;
        var types = LiveObjects.FieldOfType(runner, "TypeCache").GetValue(runner)!;
        unfinished = Dictionary(cleanups, "_remainingTestCountsByClass");
        loadedClasses = Dictionary(types, "_classInfoCache");
        loadedAssemblies = Dictionary(types, "_testAssemblyInfoCache");
        services = StaticValue(assembly, "PlatformServiceProvider", "Instance");
        stopRequested = LiveObjects.Property(services, "IsGracefulStopRequested");
    }

    /// <summary>The runner has registered itself with the run's cancellation token.</summary>
    /// <exception cref="MissingApiException">This version or its settings allow no exact stop.</exception>
    public static MSTestRunner Find(object? adapter)
    {
        var runner = adapter is null ? null : LiveObjects.Find(adapter, "UnitTestRunner", LeadsToRunner);
        return new MSTestRunner(runner ?? throw new MissingApiException("Nothing leads to MSTest's runner."));
    }

    /// <param name="unstartedTests">How many of the class's tests we expect still to start.</param>
    /// <returns>False if MSTest has finished the class, or counts other tests in it.</returns>
    public bool TryForgetAllBut(string className, int unstartedTests)
    {
        // MSTest holds this lock while it counts a test as finished.
        lock (unfinished)
        {
            var count = (int?)unfinished[className] ?? 0;
            var running = count - unstartedTests;
            if (count == 0 || running is not (0 or 1))
            {
                return false;
            }

            foreach (var other in unfinished.Keys.Cast<string>().Where(name => name != className))
            {
                forgotten[other] = unfinished[other];
                unfinished.Remove(other);
            }

            return true;
        }
    }

    public void RememberAll()
    {
        foreach (var (className, tests) in forgotten)
        {
            unfinished[className] = tests;
        }
    }

    public void StopBeforeNextTest() => stopRequested.SetValue(services, true);

    /// <summary>After a graceful stop MSTest cleans up all that it has loaded, even for a second time.</summary>
    public void KeepFromCleaningUpAgain()
    {
        if (unfinished.Count == 0)
        {
            loadedClasses.Clear();
            loadedAssemblies.Clear();
        }
    }

    private static bool LeadsToRunner(Type type) =>
        LiveObjects.HoldsCallbacks(type) || (type.Namespace?.Contains("MSTest", StringComparison.Ordinal) ?? false);

    private static bool MixesClasses(object settings) =>
        SettingsThatMixClasses
            .Select(name => settings.GetType().GetProperty(name, LiveObjects.OwnMembers)?.GetValue(settings))
            .Any(value => value is true or int or Array { Length: > 0 });

    private static object StaticValue(Assembly assembly, string type, string property) =>
        LiveObjects.GetStatic(assembly, $"{Namespace}.{type}", property);

    private static IDictionary Dictionary(object owner, string field) =>
        (IDictionary)LiveObjects.FieldNamed(owner, field).GetValue(owner)!;
}
