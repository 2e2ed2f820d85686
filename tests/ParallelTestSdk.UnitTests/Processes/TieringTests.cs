using ParallelTestSdk.Runner.Processes;

namespace ParallelTestSdk.UnitTests.Processes;

public class TieringTests
{
    private const string Threshold = "DOTNET_TC_CallCountThreshold";

    [Theory]
    [InlineData("OTHER", "", "400")]
    [InlineData(Threshold, "", "1E")]
    [InlineData("COMPlus_TC_CallCountThreshold", "", null)]
    [InlineData("OTHER", "\"System.Runtime.TieredCompilation.CallCountThreshold\": 5", null)]
    public void A_host_optimises_later_unless_the_user_has_chosen(string variable, string property, string? expected)
    {
        using var folder = new TempFolder();
        folder.Write(
            "Shop.Tests.runtimeconfig.json",
            $$"""{ "runtimeOptions": { "configProperties": { {{property}} } } }"""
        );
        var environment = new Dictionary<string, string?> { [variable] = "1E" };

        Tiering.Delay(environment, folder["Shop.Tests.dll"]);

        Assert.Equal(expected, environment.GetValueOrDefault(Threshold));
    }
}
