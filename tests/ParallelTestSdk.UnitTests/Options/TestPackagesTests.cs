using ParallelTestSdk.Core.Options;

namespace ParallelTestSdk.UnitTests.Options;

public sealed class TestPackagesTests : IDisposable
{
    private const string Assets = """
        {
          "version": 3,
          "targets": {
            "net8.0-windows7.0": { "nunit/3.13.3": { "type": "package" } },
            "net8.0": {
              "Microsoft.NET.Test.Sdk/16.7.1": { "type": "package" },
              "Microsoft.Testing.Platform/2.0.2": { "type": "package" },
              "Microsoft.TestPlatform.TestHost/16.7.1": { "type": "package" },
              "Newtonsoft.Json/9.0.1": { "type": "package" },
              "xunit.extensibility.core/2.4.1": { "type": "package" },
              "xunit.runner.visualstudio/2.4.3": { "type": "package" }
            },
            "net10.0": {
              "NUnit/1.0.0": { "type": "project" },
              "NUnit3TestAdapter/6.3.1": { "type": "package" }
            },
            "net10.0/linux-x64": { }
          }
        }
        """;

    private readonly TempFolder folder = new();

    [Theory]
    [InlineData("net8.0", false, "Microsoft.NET.Test.Sdk 16.7.1, xunit 2.4.1, xunit.runner.visualstudio 2.4.3")]
    [InlineData("net8.0", true, "Microsoft.Testing.Platform 2.0.2, xunit 2.4.1, xunit.runner.visualstudio 2.4.3")]
    [InlineData("net8.0-windows", false, "NUnit 3.13.3")]
    [InlineData("net10.0", false, "NUnit3TestAdapter 6.3.1")]
    [InlineData("net9.0", false, "unknown versions")]
    public void The_versions_are_those_of_the_runs_target_and_platform(string framework, bool underMtp, string text)
    {
        var config = ConfigOf(folder.Write("project.assets.json", Assets), framework);
        config.UsesTestingPlatform = underMtp;

        Assert.Equal(text, TestPackages.Describe(config));
    }

    [Theory]
    [InlineData("")]
    [InlineData("[]")]
    [InlineData("{}")]
    [InlineData("""{ "targets": { "net8.0": { "NUnit/3.6.0": 1 } } }""")]
    public void A_damaged_file_names_no_package(string text) =>
        Assert.Empty(TestPackages.Read(ConfigOf(folder.Write("project.assets.json", text), "net8.0")));

    [Fact]
    public void Nor_does_a_missing_one()
    {
        Assert.Empty(TestPackages.Read(ConfigOf(folder["missing.json"], "net8.0")));
        Assert.Empty(TestPackages.Read(new RunConfig()));
    }

    [Theory]
    [InlineData("xunit.runner.visualstudio", "2.2.0", "2.3.0")]
    [InlineData("xunit.runner.visualstudio", "2.3.0-beta3-build3705", "2.3.0")]
    [InlineData("NUnit3TestAdapter", "3.15.1", "3.16.0")]
    [InlineData("NUnit", "3.6.1", "3.7.0")]
    public void Below_a_floor_the_reason_names_the_package_its_version_and_the_floor(
        string name,
        string version,
        string floor
    )
    {
        Assert.Equal(
            $"sharding needs {name} {floor} or later, and this is {version}",
            VersionFloors.WhyCannotSelect([new(name, version)], hasFilter: false)
        );
        Assert.Null(VersionFloors.WhyCannotSelect([new(name, floor)], hasFilter: false));
    }

    [Theory]
    [InlineData("xunit.runner.visualstudio", "2.4.1", "2.4.2")]
    [InlineData("MSTest.TestAdapter", "1.1.18", "1.2.0")]
    [InlineData("NUnit3TestAdapter", "3.17.0", "4.0.0")]
    [InlineData("TUnit", "1.56.0", "1.57.14")]
    [InlineData("NUnit", "3.9.0", "3.12.0")]
    public void A_filter_has_floors_of_its_own(string name, string version, string floor)
    {
        Assert.Null(VersionFloors.WhyCannotSelect([new(name, version)], hasFilter: false));
        Assert.Equal(
            $"sharding with a filter needs {name} {floor} or later, and this is {version}",
            VersionFloors.WhyCannotSelect([new(name, version)], hasFilter: true)
        );
        Assert.Null(VersionFloors.WhyCannotSelect([new(name, floor)], hasFilter: true));
    }

    [Theory]
    [InlineData("15.7.2", true)]
    [InlineData("15.8.0", false)]
    [InlineData("17.8.0-preview-23424-02", false)]
    public void The_Test_SDK_has_a_floor(string version, bool isTooOld) =>
        Assert.Equal(isTooOld, VersionFloors.WhyHostIsTooOld([new("Microsoft.NET.Test.Sdk", version)]) is not null);

    public void Dispose() => folder.Dispose();

    private static RunConfig ConfigOf(string assetsFile, string framework) =>
        new() { TargetFramework = framework, Properties = { ["AssetsFile"] = assetsFile } };
}
