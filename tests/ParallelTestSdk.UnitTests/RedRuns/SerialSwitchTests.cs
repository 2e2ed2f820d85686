using ParallelTestSdk.Core.Metadata;

namespace ParallelTestSdk.UnitTests.RedRuns;

public sealed class SerialSwitchTests : IDisposable
{
    private readonly TempFolder folder = new();

    public SerialSwitchTests() => File.Copy(typeof(SerialSwitch).Assembly.Location, folder["Shop.dll"]);

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("""{ "parallelizeTestCollections": false }""", "xunit.runner.json")]
    [InlineData("""{ "maxParallelThreads": 1 }""", "xunit.runner.json")]
    [InlineData("""{ "parallelizeTestCollections": true, "maxParallelThreads": 4 }""", null)]
    public void It_is_found_in_xUnits_file(string json, string? expected)
    {
        File.WriteAllText(folder["xunit.runner.json"], json);
        Assert.Equal(expected, SerialSwitch.Find(folder["Shop.dll"], setting: _ => null));
    }

    [Theory]
    [InlineData("RunConfiguration/DisableParallelization", "True", "RunConfiguration.DisableParallelization=true")]
    [InlineData("NUnit/NumberOfTestWorkers", "0", "NUnit.NumberOfTestWorkers=0")]
    [InlineData("NUnit/NumberOfTestWorkers", "8", null)]
    public void It_is_found_in_the_run_settings(string path, string value, string? expected) =>
        Assert.Equal(expected, SerialSwitch.Find(folder["Shop.dll"], asked => asked == path ? value : null));
}
