using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.UnitTests.Options;

public class RunOptionsTests
{
    [Theory]
    [InlineData("", 4)]
    [InlineData("AUTO", 4)]
    [InlineData(" 256 ", 256)]
    [InlineData("50%", 2)]
    [InlineData("1%", 1)]
    [InlineData("25600%", 256)]
    public void Workers_are_a_count_or_a_share_of_the_cpus(string value, int expected) =>
        Assert.Equal(expected, Suites.Options($"ParallelWorkers={value}").Workers.Count);

    [Theory]
    [InlineData("90", 90)]
    [InlineData("1.5S", 1.5)]
    [InlineData("500ms", 0.5)]
    [InlineData("2 m", 120)]
    public void A_duration_has_a_unit_or_is_seconds(string value, double expected) =>
        Assert.Equal(expected, Suites.Options($"ParallelUnknownRuntime={value}").UnknownRuntime);

    [Theory]
    [InlineData("ParallelWorkers", "257")]
    [InlineData("ParallelWorkers", "-1")]
    [InlineData("ParallelWorkers", "0%")]
    [InlineData("ParallelWorkers", "2.5")]
    [InlineData("GroupBy", "1")]
    [InlineData("ParallelDryRun", "yes")]
    [InlineData("ParallelUnknownRuntime", "NaN")]
    [InlineData("ParallelUnknownRuntime", "1,5")]
    [InlineData("ParallelUnknownRuntime", "99999999999h")]
    [InlineData("ParallelWorkerOffset", "-1")]
    public void A_bad_value_is_named_with_what_is_accepted(string name, string value) =>
        Assert.StartsWith(
            $"PTS001: {name} is '{value}'. It accepts ",
            Assert.Throws<UserErrorException>(() => Suites.Options($"{name}={value}")).MessageWithCode
        );

    [Theory]
    [InlineData("a\u001b[2Jb\nc", @"a\u001b[2Jb\u000ac")]
    [InlineData("  ::error::x", @"\::error::x")]
    [InlineData("x ##vso[task.complete]", "x ## vso[task.complete]")]
    public void A_users_text_is_printed_as_text(string text, string expected) =>
        Assert.Equal(expected, Words.Safe(text));
}
