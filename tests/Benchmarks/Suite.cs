namespace ParallelTestSdk.Benchmarks;

internal enum Framework
{
    NUnit,
    Xunit,
    Xunit3,
    MSTest,
}

/// <summary>A generated class: how long each of its tests takes, and how long its one-time set-up does.</summary>
internal sealed record SuiteClass(double[] TestSeconds, double FixtureSeconds = 0)
{
    /// <summary>Whether it is in the suite's one named xUnit collection.</summary>
    public bool IsInCollection { get; init; }

    public double Seconds => TestSeconds.Sum() + FixtureSeconds;
}

/// <summary>A generated test project. Its classes are named C0000 and up.</summary>
internal sealed record Suite(string Name, SuiteClass[] Classes)
{
    public static readonly Suite Skewed = new("skewed", LogNormal(classes: 48, totalSeconds: 60))
    {
        Workers = 4,
        CountsByHand = [8, 12, 16],
    };

    public static readonly Suite Tiny = new("tiny", Even(classes: 5, testsPerClass: 4, secondsPerTest: 0))
    {
        Framework = Framework.Xunit,
    };

    public static readonly Suite[] All =
    [
        Skewed,
        new("cpu", LogNormal(classes: 24, totalSeconds: 40)) { IsCpuBound = true },
        new("fixtures", ClassesWithFixtures()) { Workers = 4 },
        new("giant", OneGiantClassAndSmallOnes()) { Workers = 4, SplitsClasses = true },
        Tiny,
        new("empty", Even(classes: 500, testsPerClass: 20, secondsPerTest: 0)),
        new("busy", Even(classes: 40, testsPerClass: 2, secondsPerTest: 0.2))
        {
            Framework = Framework.Xunit,
            IsCpuBound = true,
        },
        Skewed with
        {
            Name = "skewed-mtp",
            CountsByHand = [],
            Framework = Framework.MSTest,
            UnderMtp = true,
        },
        Tiny with
        {
            Name = "tiny-mtp",
            Framework = Framework.Xunit3,
            UnderMtp = true,
        },
        new("lopsided", LogNormal(classes: 50, totalSeconds: 35, sigma: 1.8)),
        new("serial", LogNormal(classes: 170, totalSeconds: 50, sigma: 2, testsPerClass: 17))
        {
            Framework = Framework.Xunit,
            IsSerial = true,
        },
        new("database", [.. LogNormal(classes: 13, totalSeconds: 50, testsPerClass: 20).Select(WithShortFixture)])
        {
            Framework = Framework.Xunit,
            IsSerial = true,
        },
        new("collection", OneLongCollectionAndQuickClasses()) { Framework = Framework.Xunit },
        new("many-mtp", Even(classes: 300, testsPerClass: 100, secondsPerTest: 0))
        {
            Framework = Framework.Xunit3,
            UnderMtp = true,
        },
    ];

    public Framework Framework { get; init; }

    /// <summary>With 0, every option keeps its default, and the suite is not also split by hand to compare.</summary>
    public int Workers { get; init; }

    /// <summary>The numbers of workers to compare <c>ParallelWorkers=fastest</c> with.</summary>
    public int[] CountsByHand { get; init; } = [];

    /// <summary>Whether xUnit's own threads are turned off.</summary>
    public bool IsSerial { get; init; }

    /// <summary>Whether its tests do a fixed amount of computing. If not, they sleep.</summary>
    public bool IsCpuBound { get; init; }

    /// <summary>Whether the package may split a long class between workers.</summary>
    public bool SplitsClasses { get; init; }

    /// <summary>Whether it runs under Microsoft.Testing.Platform. If not, it runs under VSTest.</summary>
    public bool UnderMtp { get; init; }

    /// <summary>Whether each class calls its own part of the library that <see cref="PartsSuite"/> makes.</summary>
    public bool HasLibrary { get; init; }

    public int TestCount => Classes.Sum(suiteClass => suiteClass.TestSeconds.Length);

    public static string ClassName(int index) => $"C{index:0000}";

    /// <summary>Classes that are all alike.</summary>
    public static SuiteClass[] Even(int classes, int testsPerClass, double secondsPerTest) =>
        [.. Enumerable.Repeat(ClassOfEqualTests(testsPerClass, secondsPerTest), classes)];

    /// <summary>Classes of equal tests. The times of the classes are log-normal.</summary>
    public static SuiteClass[] LogNormal(
        int classes,
        double totalSeconds,
        int seed = 1,
        double sigma = 1,
        int testsPerClass = 5
    )
    {
        var random = new Random(seed);
        var weights = new List<double>();
        while (weights.Count < classes)
        {
            weights.Add(Math.Exp(sigma * NextNormal(random)));
        }

        var testSecondsPerWeight = totalSeconds / weights.Sum() / testsPerClass;
        return [.. weights.Select(weight => ClassOfEqualTests(testsPerClass, weight * testSecondsPerWeight))];
    }

    /// <summary>Draws from the standard normal distribution, by the Box-Muller transform.</summary>
    public static double NextNormal(Random random)
    {
        var radius = Math.Sqrt(-2 * Math.Log(1 - random.NextDouble()));
        var angle = 2 * Math.PI * random.NextDouble();
        return radius * Math.Cos(angle);
    }

    private static SuiteClass ClassOfEqualTests(int tests, double secondsPerTest) =>
        new([.. Enumerable.Repeat(secondsPerTest, tests)]);

    /// <summary>Short classes whose fixtures take 1, 2 or 3 seconds.</summary>
    private static SuiteClass[] ClassesWithFixtures()
    {
        var classes = Even(classes: 12, testsPerClass: 5, secondsPerTest: 0.05);
        return [.. classes.Select((suiteClass, index) => suiteClass with { FixtureSeconds = 1 + (index % 3) })];
    }

    private static SuiteClass WithShortFixture(SuiteClass suiteClass) => suiteClass with { FixtureSeconds = 0.3 };

    private static SuiteClass[] OneLongCollectionAndQuickClasses()
    {
        var slow = Even(classes: 40, testsPerClass: 25, secondsPerTest: 0.02);
        var quick = Even(classes: 50, testsPerClass: 20, secondsPerTest: 0);
        return [.. slow.Select(suiteClass => suiteClass with { IsInCollection = true }), .. quick];
    }

    private static SuiteClass[] OneGiantClassAndSmallOnes() =>
        [
            ClassOfEqualTests(tests: 40, secondsPerTest: 0.5),
            .. Even(classes: 8, testsPerClass: 2, secondsPerTest: 0.25),
        ];
}
