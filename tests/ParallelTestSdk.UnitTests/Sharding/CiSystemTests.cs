using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.UnitTests.Sharding;

public class CiSystemTests
{
    [Theory]
    [InlineData(
        "GITLAB_CI=true CI_NODE_INDEX=1 CI_NODE_TOTAL=4 CI_PIPELINE_ID=77 CI_JOB_ID=9000000000",
        "GitLab 1/4 run 77 node 1 attempt 9000000000"
    )]
    [InlineData("GITLAB_CI=true CI_NODE_TOTAL=1 CI_PIPELINE_ID=77 CI_JOB_ID=9", "GitLab 1/1 run 77 node 9 attempt 9")]
    [InlineData(
        "CIRCLECI=true CIRCLE_NODE_INDEX=0 CIRCLE_NODE_TOTAL=4 " + "CIRCLE_WORKFLOW_WORKSPACE_ID=w CIRCLE_BUILD_NUM=12",
        "CircleCI 1/4 run w node 1 attempt 12"
    )]
    [InlineData("CIRCLE_NODE_INDEX=3 CIRCLE_NODE_TOTAL=4", "CircleCI 4/4 run  node 4 attempt ")]
    [InlineData(
        "TF_BUILD=True SYSTEM_JOBPOSITIONINPHASE=4 SYSTEM_TOTALJOBSINPHASE=4 "
            + "SYSTEM_COLLECTIONID=c BUILD_BUILDID=5 SYSTEM_JOBATTEMPT=2",
        "Azure Pipelines 4/4 run c-5 node 4 attempt 2"
    )]
    [InlineData(
        "BUILDKITE=true BUILDKITE_PARALLEL_JOB=0 BUILDKITE_PARALLEL_JOB_COUNT=2 "
            + "BUILDKITE_BUILD_ID=b BUILDKITE_RETRY_COUNT=0",
        "Buildkite 1/2 run b node 1 attempt 1"
    )]
    [InlineData(
        "BUILDKITE=true BUILDKITE_PARALLEL_JOB=1 BUILDKITE_PARALLEL_JOB_COUNT=2 CI_NODE_INDEX=1 CI_NODE_TOTAL=2",
        "Buildkite 2/2 run  node 2 attempt "
    )]
    public void Reads_each_systems_variables(string variables, string expected)
    {
        var system = Detect(variables)!;

        Assert.Equal(
            expected,
            $"{system.Name} {system.Shard()} run {system.RunId} node {system.NodeId} attempt {system.Attempt}"
        );
    }

    [Fact]
    public void GitHub_Actions_names_the_run_and_no_shard()
    {
        var system = Detect(
            "GITHUB_ACTIONS=true GITHUB_REPOSITORY_ID=3 GITHUB_RUN_ID=44 GITHUB_RUN_ATTEMPT=2 RUNNER_NAME=r"
        )!;

        Assert.Equal(("3-44", "r", 2L), (system.RunId, system.NodeId, system.Attempt));
        Assert.Contains(
            "no variable",
            Assert.Throws<UserErrorException>(system.Shard).Message,
            StringComparison.Ordinal
        );
    }

    [Theory]
    [InlineData("CI_NODE_INDEX=0 CI_NODE_TOTAL=4", "CI_NODE_INDEX is '0'")]
    [InlineData("CIRCLE_NODE_INDEX=4 CIRCLE_NODE_TOTAL=4", "CIRCLE_NODE_INDEX is '4'")]
    [InlineData("GITLAB_CI=true CI_NODE_TOTAL=4", "CI_NODE_INDEX is ''")]
    [InlineData("BUILDKITE_PARALLEL_JOB=1", "BUILDKITE_PARALLEL_JOB_COUNT is ''")]
    public void A_place_that_cannot_be_is_an_error(string variables, string expected) =>
        Assert.Contains(
            expected,
            Assert.Throws<UserErrorException>(Detect(variables)!.Shard).Message,
            StringComparison.Ordinal
        );

    [Fact]
    public void A_developers_machine_is_no_CI_system() => Assert.Null(Detect("CI=true HOME=/home"));

    private static CiSystem? Detect(string variables) =>
        CiSystem.Detect(
            variables
                .Split(' ')
                .Select(pair => pair.Split('='))
                .ToDictionary(pair => pair[0], pair => pair[1])
                .GetValueOrDefault
        );
}
