namespace ParallelTestSdk.Benchmarks.Versions;

/// <summary>How a framework writes tests. <c>{0}</c> stands for the argument of a row.</summary>
internal sealed record Dialect(string Namespace, string Class, string Test, string Skipped, string Category)
{
    public string Rows { get; init; } = Test;

    public required string Row { get; init; }

    /// <summary>A test that runs only when it is asked for. Null if the framework has none.</summary>
    public string? Explicit { get; init; }
}

/// <summary>A framework on a platform.</summary>
/// <param name="Packages">Those whose versions a stack gives, in its order.</param>
/// <param name="Filter">The arguments that select the category <c>Picked</c>.</param>
internal sealed record Family(string Name, Dialect Dialect, string[] Packages, string[] Filter)
{
    private const string TestSdk = "Microsoft.NET.Test.Sdk";

    private static readonly Dialect Xunit = new(
        Namespace: "Xunit",
        Class: "",
        Test: "[Fact]",
        Skipped: """[Fact(Skip = "skipped")]""",
        Category: """[Trait("TestCategory", "Picked")]"""
    )
    {
        Rows = "[Theory]",
        Row = "[InlineData({0})]",
    };

    private static readonly Dialect Xunit3 = Xunit with { Explicit = "[Fact(Explicit = true)]" };

    private static readonly Dialect NUnit = new(
        Namespace: "NUnit.Framework",
        Class: "",
        Test: "[Test]",
        Skipped: """[Test, Ignore("skipped")]""",
        Category: """[Category("Picked")]"""
    )
    {
        Rows = "",
        Row = "[TestCase({0})]",
        Explicit = "[Test, Explicit]",
    };

    private static readonly Dialect MSTest = new(
        Namespace: "Microsoft.VisualStudio.TestTools.UnitTesting",
        Class: "[TestClass]",
        Test: "[TestMethod]",
        Skipped: "[TestMethod, Ignore]",
        Category: """[TestCategory("Picked")]"""
    )
    {
        Row = "[DataRow({0})]",
    };

    private static readonly Dialect TUnit = new(
        Namespace: "TUnit.Core",
        Class: "",
        Test: "[Test]",
        Skipped: """[Test, Skip("skipped")]""",
        Category: """[Category("Picked")]"""
    )
    {
        Row = "[Arguments({0})]",
        Explicit = "[Test, Explicit]",
    };

    private static readonly string[] ByCategory = ["--filter", "TestCategory=Picked"];

    public static readonly Family[] All =
    [
        new("xunit", Xunit, [TestSdk, "xunit", "xunit.runner.visualstudio"], ByCategory),
        new("xunit3", Xunit3, [TestSdk, "xunit.v3", "xunit.runner.visualstudio"], ByCategory),
        new("xunit3-mtp-off", Xunit3, [TestSdk, "xunit.v3.mtp-off", "xunit.runner.visualstudio"], ByCategory),
        new("nunit", NUnit, [TestSdk, "NUnit", "NUnit3TestAdapter"], ByCategory),
        new("mstest", MSTest, [TestSdk, "MSTest.TestFramework", "MSTest.TestAdapter"], ByCategory),
        new("mtp-xunit", Xunit3, ["xunit.v3.mtp-v2"], ["--filter-trait", "TestCategory=Picked"]),
        new("mtp-nunit", NUnit, ["NUnit", "NUnit3TestAdapter"], ByCategory),
        new("mtp-mstest", MSTest, ["MSTest.TestFramework", "MSTest.TestAdapter"], ByCategory),
        new("mtp-tunit", TUnit, ["TUnit"], ["--treenode-filter", "/*/*/*/*[Category=Picked]"]),
    ];

    public bool UnderMtp => Packages[0] != TestSdk;
}
