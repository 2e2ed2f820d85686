using ParallelTestSdk.Core.Mtp;
using ParallelTestSdk.Runner.Mtp;

namespace ParallelTestSdk.UnitTests.Mtp;

public class MtpStepAsideTests
{
    private static readonly MtpRequest Request = new(
        MtpFramework.MSTest,
        "MSTest",
        "results",
        Debugged: false,
        Options: []
    );

    [Fact]
    public void An_attempt_of_the_platforms_own_retries_is_not_sharded()
    {
        Assert.Null(MtpStepAside.Why(Request, new MtpArguments(["--report-trx"])));
        Assert.Contains(
            "use ParallelRetries",
            MtpStepAside.Why(Request, new MtpArguments(["--report-trx", "--internal-retry-pipename", "pipe"]))
        );
    }

    [Theory]
    [InlineData("stop-on-fail", "on")]
    [InlineData("maximum-failed-tests", "2")]
    [InlineData("fail-fast")]
    public void An_option_to_stop_is_sharded_only_if_it_can_be_kept_from_the_hosts(
        string option,
        params string[] values
    )
    {
        var request = Request with { Options = [new MtpOption(option, values)] };

        Assert.Null(MtpStepAside.Why(request, new MtpArguments([$"--{option}", .. values])));
        Assert.Contains("give it on the command line", MtpStepAside.Why(request, new MtpArguments(["@user.rsp"])));
    }
}
