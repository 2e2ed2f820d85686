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
}
