namespace ParallelTestSdk.PackageTests.Harness;

/// <summary>The samples that pair a framework with an adapter, and what they have in common.</summary>
internal static class Stacks
{
    public static readonly string[] All =
    [
        "Xunit2",
        "NUnit4",
        "MSTest4",
        "Xunit3",
        "Xunit2Old",
        "NUnit3",
        "MSTest3",
        "MSTest2",
    ];

    public static readonly string[] UnderMtp =
    [
        "MtpXunit",
        "MtpMSTest",
        "MtpNUnit",
        "MtpTUnit",
        "MtpXunitOld",
        "MtpMSTestOld",
    ];

    public static readonly string[] OrdinaryClasses =
    [
        "Ordinary.Alpha",
        "Ordinary.Beta",
        "Ordinary.Delta",
        "Ordinary.Gamma",
        "Ordinary.Iota",
        "Ordinary.Zeta",
    ];

    public static readonly string[] OrdinaryTests =
    [
        .. OrdinaryClasses.SelectMany(name => new[] { $"{name}.One", $"{name}.Three", $"{name}.Two" }),
    ];
}
