using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.UnitTests.Options;

public class HookRulesTests
{
    private const string WithNumber = "dropdb hunter2_${PARALLEL_TEST_SDK_WORKER}";

    [Theory]
    [InlineData("ParallelSetup", WithNumber, false, "ParallelSetup runs once for all workers")]
    [InlineData("ParallelTeardown", WithNumber, false, "ParallelTeardown runs once for all workers")]
    [InlineData("ParallelWorkerSetup", "createdb hunter2\r\nmigrate", true, "ParallelWorkerSetup has several lines")]
    public void A_hook_that_would_not_do_what_it_says_is_refused(
        string hook,
        string command,
        bool isWindows,
        string message
    )
    {
        var error = Assert.Throws<UserErrorException>(() =>
            HookRules.Check(Suites.Config($"{hook}={command}"), isWindows)
        );

        Assert.StartsWith(message, error.Message);
        Assert.DoesNotContain("hunter2", error.Message);
    }

    [Fact]
    public void A_variable_is_pointed_to_its_placeholder()
    {
        var variable = new ConfigItem("ParallelEnv", "DB") { Metadata = { ["Value"] = WithNumber } };
        var config = new RunConfig { Items = { variable } };

        Assert.EndsWith(
            "Write {worker}.",
            Assert.Throws<UserErrorException>(() => HookRules.Check(config, isWindows: false)).Message
        );
    }

    [Fact]
    public void Sh_takes_several_lines_and_a_comment_in_the_props_is_ignored()
    {
        using var folder = new TempFolder();
        var props = folder.Write(
            "Directory.Build.props",
            "<Project><PropertyGroup><!-- not $(ParallelWorkerNumber) here --></PropertyGroup></Project>"
        );
        var config = new RunConfig
        {
            Properties =
            {
                ["ParallelWorkerSetup"] = "createdb shop_$TEST_ENV_NUMBER\nmigrate",
                ["DirectoryBuildProps"] = props,
            },
        };

        Assert.Null(Record.Exception(() => HookRules.Check(config, isWindows: false)));
    }
}
