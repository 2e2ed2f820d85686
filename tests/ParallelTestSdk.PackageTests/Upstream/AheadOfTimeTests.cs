using System.Text.Json.Nodes;

namespace ParallelTestSdk.PackageTests.Upstream;

/// <summary><c>PublishAot</c> turns parts of the runtime off in a project's tests too.</summary>
public class AheadOfTimeTests
{
    private static readonly string[] TurnedOff =
    [
        "System.Runtime.CompilerServices.RuntimeFeature.IsDynamicCodeSupported",
        "System.Linq.Expressions.CanEmitObjectArrayDelegate",
        "System.Text.Json.JsonSerializer.IsReflectionEnabledByDefault",
        "System.StartupHookProvider.IsSupported",
        "System.Diagnostics.Tracing.EventSource.IsSupported",
        "System.Resources.ResourceManager.AllowCustomResourceTypes",
        "System.ComponentModel.DefaultValueAttribute.IsSupported",
    ];

    [Fact]
    public void Xunit_is_sharded_without_dynamic_code()
    {
        // A build with the property itself would download the native compiler, and change only this file.
        var sample = Sample.Copy("MtpXunit");
        var path = Path.ChangeExtension(sample.Assembly, ".runtimeconfig.json");
        var config = JsonNode.Parse(File.ReadAllText(path))!;
        foreach (var name in TurnedOff)
        {
            config["runtimeOptions"]!["configProperties"]![name] = false;
        }

        File.WriteAllText(path, config.ToJsonString());

        var run = sample.Run(Scenario.Ordinary(2).Script("Ordinary.Beta.Two=fail:on purpose"));

        run.ShouldFail().ShouldBeSharded().ShouldSay("XunitException: ProbeException : on purpose");
        Assert.Equal(Stacks.OrdinaryTests, run.TestNames);
        Assert.Equal(Stacks.OrdinaryTests.Length - 1, run.Trx.Results.Count(result => result.Outcome == "Passed"));
    }
}
