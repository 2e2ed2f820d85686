using ParallelTestSdk.Runner.Processes;

namespace ParallelTestSdk.UnitTests.Processes;

public class HostProcessTests
{
    [Fact]
    public void A_host_that_is_killed_before_its_start_never_starts_and_keeps_the_first_reason()
    {
        using var host = new HostProcess(exitGrace: TimeSpan.Zero);

        host.Kill("the run was cancelled");
        host.Kill("it timed out");
        host.Start(
            new HostStartInfo("host-1", "no-such-program", arguments: [], loggedArguments: []),
            passOutput: false
        );

        Assert.False(host.IsStarted);
        Assert.True(host.Close());
        Assert.Equal("the run was cancelled", host.EndAndDescribeDeath());
    }
}
