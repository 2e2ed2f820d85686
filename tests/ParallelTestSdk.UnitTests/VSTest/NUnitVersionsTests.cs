using ParallelTestSdk.Runner.VSTest.Selectors;

namespace ParallelTestSdk.UnitTests.VSTest;

public class NUnitVersionsTests
{
    [Theory]
    [InlineData("3.11.0.0", "4.6.0.0", true, false)]
    [InlineData("3.12.0.0", "4.1.0.0", true, true)]
    [InlineData("3.12.0.0", "4.2.0.0", false, false)]
    [InlineData("5.0.0.0", "6.3.1.0", false, false)]
    public void Only_old_versions_need_the_legacy_reading_or_lack_the_strict_mode(
        string framework,
        string adapter,
        bool needsLegacy,
        bool mayRunExplicitTests
    )
    {
        var versions = new NUnitVersions(Version.Parse(framework), Version.Parse(adapter));

        Assert.Equal(needsLegacy ? [("NUnit/DiscoveryMethod", "Legacy")] : [], versions.SettingsForSelection);
        Assert.Equal(mayRunExplicitTests, versions.MayRunExplicitTests);
    }
}
