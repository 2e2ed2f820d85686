using ParallelTestSdk.Core.Mtp;
using ParallelTestSdk.Runner.Mtp;

namespace ParallelTestSdk.UnitTests.Mtp;

public class MtpCommandTests
{
    [Theory]
    [InlineData("--test-parameter db=hunter2 user=sa", "--test-parameter *** ***")]
    [InlineData("--test-parameter=db=hunter2", "--test-parameter ***")]
    [InlineData("--login:hunter2 --no-ansi", "--login *** --no-ansi")]
    [InlineData("--login -hunter2 --hunter!2 ---hunter2", "--login *** *** ***")]
    [InlineData("hunter2 @hunter2.rsp", "*** ***")]
    [InlineData("--filter Name=A --login hunter2 --output=Detailed", "--filter Name=A --login *** --output=Detailed")]
    [InlineData("--filter-service-login hunter2", "--filter-service-login ***")]
    [InlineData("--login hunter2 @/run/ParallelTestSdk.rsp", "--login *** @/run/ParallelTestSdk.rsp")]
    public void The_log_has_the_values_of_harmless_options_only(string arguments, string expected) =>
        Assert.Equal(expected, string.Join(' ', MtpArguments.WithoutSecrets(arguments.Split(' '))));

    [Theory]
    [InlineData(true, "--no-ansi", null, "--no-ansi --stop-on-fail off")]
    [InlineData(true, "--stop-on-fail on --no-ansi", "on", "--no-ansi --stop-on-fail off")]
    [InlineData(true, "@user.rsp", "off", "@user.rsp")]
    [InlineData(false, "--fail-fast --maximum-failed-tests 2 --no-ansi", null, "--no-ansi")]
    public void No_host_stops_at_a_failure(bool isXunit, string given, string? stopOnFail, string expected)
    {
        MtpOption[] options = stopOnFail is null ? [] : [new MtpOption("stop-on-fail", [stopOnFail])];
        var request = new MtpRequest(
            isXunit ? MtpFramework.Xunit : MtpFramework.TUnit,
            "",
            "",
            Debugged: false,
            options
        );

        Assert.Equal(expected, string.Join(' ', new MtpArguments(given.Split(' ')).WithoutStopping(request).ForHost()));
    }

    [Fact]
    public void A_value_in_one_argument_with_its_option_is_not_logged() =>
        Assert.Equal(["***"], MtpArguments.WithoutSecrets(["--login hunter2"]));

    [Fact]
    public void A_host_gets_the_secrets_that_its_entry_in_the_log_leaves_out()
    {
        var arguments = new MtpArguments(["--test-parameter", "db=hunter2", "--report-trx"]);
        var command = new MtpCommand("dotnet", "Shop.Tests.dll", arguments, pipe: "the-pipe");
        var variables = new Dictionary<string, string> { ["TEST_ENV_NUMBER"] = "3", ["DB"] = "hunter3" };

        var start = command.For(
            "host-1",
            new MtpHostFiles("host-1"),
            variables,
            hasOwnSettings: false,
            listOnly: false
        );
        var entry = start.Describe();

        Assert.Contains("db=hunter2", start.Command.ArgumentList);
        Assert.Equal("hunter3", start.Command.Environment["DB"]);
        Assert.StartsWith(
            "worker: 3\ncommand: dotnet exec Shop.Tests.dll --test-parameter *** "
                + "--server dotnettestcli --dotnet-test-pipe the-pipe\n",
            entry
        );
        Assert.Contains("TEST_ENV_NUMBER, DB", entry);
        Assert.DoesNotContain("hunter", entry);
    }
}
