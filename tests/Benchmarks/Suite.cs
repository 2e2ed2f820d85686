namespace ParallelTestSdk.Benchmarks;

internal enum Framework
{
    NUnit,
    Xunit,
    Xunit3,
    MSTest,
}

/// <param name="Tests">The seconds of each test.</param>
internal sealed record SuiteClass(double[] Tests, double Fixture = 0)
{
    public double Seconds => Tests.Sum() + Fixture;
}

/// <summary>A generated test project. Its classes are named C0000 and up.</summary>
internal sealed record Suite(string Name, SuiteClass[] Classes)
{
    public static readonly Suite Skewed = new("skewed", LogNormal(48, 60)) { Workers = 4 };
    public static readonly Suite Tiny = new("tiny", Even(5, 4, 0)) { Framework = Framework.Xunit };

    public static readonly Suite[] All =
    [
        Skewed,
        new("cpu", LogNormal(24, 40)) { Computes = true },
        new("fixtures", [.. Even(12, 5, 0.05).Select((entry, index) => entry with { Fixture = 1 + (index % 3) })])
        {
            Workers = 4,
        },
        new("giant", [.. Even(1, 40, 0.5), .. Even(8, 2, 0.25)]) { Workers = 4, Splits = true },
        Tiny,
        new("empty", Even(500, 20, 0)),
        new("busy", Even(40, 2, 0.2)) { Framework = Framework.Xunit, Computes = true },
        Skewed with
        {
            Name = "skewed-mtp",
            Framework = Framework.MSTest,
            UnderMtp = true,
        },
        Tiny with
        {
            Name = "tiny-mtp",
            Framework = Framework.Xunit3,
            UnderMtp = true,
        },
    ];

    public Framework Framework { get; init; }

    /// <summary>0 leaves every option at its default, and leaves out the peers.</summary>
    public int Workers { get; init; }

    /// <summary>Its tests do a fixed amount of work, where others sleep.</summary>
    public bool Computes { get; init; }

    public bool Splits { get; init; }

    /// <summary>It runs under Microsoft.Testing.Platform, where others run under VSTest.</summary>
    public bool UnderMtp { get; init; }

    public int Tests => Classes.Sum(entry => entry.Tests.Length);

    public static string ClassName(int index) => $"C{index:0000}";

    public static SuiteClass[] Even(int classes, int tests, double seconds) =>
        [.. Enumerable.Repeat(new SuiteClass([.. Enumerable.Repeat(seconds, tests)]), classes)];

    /// <summary>Classes of five tests whose times are log-normal, with a sigma of 1.</summary>
    public static SuiteClass[] LogNormal(int classes, double total, int seed = 1)
    {
        var random = new Random(seed);
        var weights = Enumerable.Range(0, classes).Select(_ => Math.Exp(Normal(random))).ToList();
        var scale = total / weights.Sum() / 5;
        return [.. weights.Select(weight => new SuiteClass([.. Enumerable.Repeat(weight * scale, 5)]))];
    }

    public static double Normal(Random random) =>
        Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())) * Math.Cos(2 * Math.PI * random.NextDouble());
}
