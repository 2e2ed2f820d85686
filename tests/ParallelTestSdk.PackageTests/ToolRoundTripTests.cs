namespace ParallelTestSdk.PackageTests;

/// <summary>The shortest way through the tool's commands that read runs. Their own tests go deeper.</summary>
public class ToolRoundTripTests
{
    [Fact]
    [Trait(Compact.Category, Compact.Set)]
    public void Shards_are_merged_and_their_failure_is_diagnosed()
    {
        var sample = Sample.Copy("MSTest4");

        // Each shard has one class, so the diagnosis has no others to try.
        var scenario = Scenario
            .Workers(1)
            .Filter("FullyQualifiedName~Ordinary.Alpha|FullyQualifiedName~Ordinary.Beta")
            .Script("Ordinary.Beta.Two=fail:broken");
        Run[] shards =
        [
            sample.Run(scenario.Option("ParallelShard", "1/2")),
            sample.Run(scenario.Option("ParallelShard", "2/2")),
        ];
        var results = Array.ConvertAll(shards, shard => Path.Combine(shard.Folder, Run.ResultsFolderName));

        PackedTool.Run(["merge", .. results]).ShouldFail().ShouldSay("Failed: MSTest4, 2 runs: 1 failed, 5 passed");

        var failedResults = results[Array.FindIndex(shards, shard => shard.ExitCode != 0)];
        using var diagnosis = new StartedRun(
            "diagnose",
            scenario.WithoutFilter(),
            [PackedTool.Assembly, "diagnose", failedResults, "--no-build"]
        );
        diagnosis.Wait().ShouldPass().ShouldSay("It fails alone");
    }
}
