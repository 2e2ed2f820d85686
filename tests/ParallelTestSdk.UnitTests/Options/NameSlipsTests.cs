using CsCheck;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.UnitTests.Options;

public class NameSlipsTests
{
    private static readonly RunConfig Config = Suites.Config(
        "ParallelWorkers=",
        "ParallelBuildId=",
        "ParallelRetries=",
        "Configuration=Debug"
    );

    [Theory]
    [InlineData("ParallelWorker", "ParallelWorkers")]
    [InlineData("PARALLEL_WORKERS", "ParallelWorkers")]
    [InlineData("ParalelWorkers", "ParallelWorkers")]
    [InlineData("PraallelWorkers", "ParallelWorkers")]
    [InlineData("ParallelRetires", "ParallelRetries")]
    [InlineData("parallelqueve", "ParallelQueue")]
    [InlineData("GruopBy", "GroupBy")]
    [InlineData("GroupsBy", "GroupBy")]
    public void A_property_one_slip_from_ours_is_named_without_its_value(string typed, string meant) =>
        Assert.Equal(
            $"warning: the property {typed} is not one of ours; did you mean {meant}? [PTS115]",
            Assert.Single(Find($"{typed}=secret")).Warning
        );

    [Theory]
    [InlineData("parallelworkers=4")]
    [InlineData("ParallelWorkerNumber=1")]
    [InlineData("ParallelizeTestCollections=true", "BuildInParallel=true", "TestTfmsInParallel=true")]
    [InlineData("ParallelBuild=true", "GroupId=1", "Configurations=Debug")]
    [InlineData("_ParallelWorkers=4")]
    [InlineData("ParallelWorker=")]
    [InlineData("PARALLEL_WORKERS=4", "ParallelWorkers=4")]
    [InlineData("ParallelWorker=4", "NoWarn=CS1591;PTS115")]
    public void Other_properties_are_left_alone(params string[] properties) => Assert.Empty(Find(properties));

    [Fact]
    public void An_item_type_one_slip_from_ours_is_named() =>
        Assert.Equal(
            [new NameSlip("item", "ParallelEnvs", "ParallelEnv")],
            NameSlips.Find(Config, [], ["Compile", "ParallelEnvs", "ParallelGroup"], _ => "")
        );

    [Fact]
    public void Metadata_one_slip_from_ours_is_an_error_with_the_guess()
    {
        var item = new ConfigItem("ParallelGroup", "db") { Metadata = { ["Macth"] = "A" } };

        var error = Assert.Throws<UserErrorException>(() => ClassGroup.Read(item));

        Assert.StartsWith("ParallelGroup 'db' has the metadata Macth (did you mean Match?).", error.Message);
    }

    [Fact]
    public void A_limit_changes_no_count_that_is_within_it()
    {
        var word = Gen.String[Gen.Char["abc"], 0, 8];
        Gen.Select(word, word, Gen.Int[0, 4])
            .Sample(
                (one, other, limit) =>
                    Math.Min(Spelling.Slips(one, other, limit), limit + 1)
                    == Math.Min(Spelling.Slips(other, one, limit: 100), limit + 1),
                seed: "0000000000a1",
                iter: 2000
            );
    }

    private static List<NameSlip> Find(params string[] properties)
    {
        var values = Suites.Config(properties).Properties;
        return NameSlips.Find(Config, values.Keys, [], name => values.GetValueOrDefault(name, ""));
    }
}
