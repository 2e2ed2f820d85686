using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Metadata;
using ParallelTestSdk.Core.Options;

namespace ParallelTestSdk.Runner.VSTest.Selectors;

/// <summary>How the hosts of one framework give back classes, on either platform.</summary>
internal sealed class SuiteRecall(RecallFramework framework, RecallSupport support, SuiteFacts facts)
{
    private static readonly Version FirstMSTestThatStops = new(3, 10, 0);
    private static readonly RecallSupport ByStopping = new(_ => true) { StopsHost = true };

    /// <summary>See <see cref="OfferedTests.Name"/>.</summary>
    private Func<TestEntry, string> NameInHost { get; init; } = test => test.Method;

    public RecallSupport Support => support;

    /// <summary>Only with the serial settings does xUnit wait for its adapter, through which it is stopped.</summary>
    public bool NeedsSerialSettings => framework == RecallFramework.Xunit2;

    public static SuiteRecall ForNUnit(Predicate<string> canGiveBack) =>
        new(RecallFramework.NUnit, new RecallSupport(canGiveBack), SuiteFacts.None)
        {
            NameInHost = test => ((NUnitTest)test).Fixture.TypeName,
        };

    /// <returns>Null for xUnit v3, whose tests run in another process, and if classes run at the same time.</returns>
    public static SuiteRecall? ForXunit(RunConfig config, SuiteFacts facts, Func<string, string?> setting)
    {
        var isVersion2 = File.Exists(Path.Combine(Path.GetDirectoryName(config.TargetPath)!, "xunit.core.dll"));
        return isVersion2 && XunitThreads.Read(config.TargetPath, facts, setting) == 1
            ? new SuiteRecall(RecallFramework.Xunit2, ByStopping, facts)
            : null;
    }

    /// <summary>The host checks MSTest's other settings, which may come from several files.</summary>
    /// <returns>Null if MSTest is too old to be stopped, or its classes may overlap or take turns.</returns>
    public static SuiteRecall? ForMSTest(
        RunConfig config,
        SuiteFacts facts,
        Func<string, string?> setting,
        Func<TestEntry, string> nameInHost
    )
    {
        var adapter = TestPackages.Read(config).Find(package => package.Name == TestPackages.MSTestAdapter);
        if (adapter is not null && VersionFloors.IsOlder(adapter.Version, FirstMSTestThatStops))
        {
            return null;
        }

        using var assembly = new AssemblyMetadata(config.TargetPath);
        var isParallel =
            setting("MSTest/Parallelize/Workers") is not null
            || assembly.Attributes.Exists(attribute => attribute.Name == "Parallelize");
        if (isParallel || facts.Classes.Values.Any(testClass => testClass.Dependencies.Count > 0))
        {
            return null;
        }

        return new SuiteRecall(RecallFramework.MSTest, ByStopping, SuiteFacts.None) { NameInHost = nameInHost };
    }

    public RecallOffer Offer(IEnumerable<TestEntry> tests) =>
        new(framework, [.. tests.GroupBy(NameInHost).Select(Describe)]);

    private OfferedTests Describe(IGrouping<string, TestEntry> tests)
    {
        var className = tests.First().Class;

        // A collection may have the name of a class, but no class's name has a space.
        var unit = facts.Of(className).Collection is { } collection ? $"collection {collection}" : className;
        return new OfferedTests(tests.Key, className, unit, tests.Count());
    }
}
