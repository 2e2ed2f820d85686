using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.UnitTests.Reports;

public class ReportOptionsTests
{
    [Theory]
    [InlineData(false)]
    [InlineData(false, "ParallelProgress=off", "ParallelSlowTest=auto")]
    [InlineData(false, "GitHubActions=true", "ParallelGitHubReport=false")]
    [InlineData(true, "GitHubActions=true")]
    [InlineData(true, "ParallelReport=out/r.HTML")]
    [InlineData(true, "ParallelEvents=true")]
    [InlineData(true, "ParallelProgress=live")]
    [InlineData(true, "ParallelSlowTest=5s")]
    public void A_report_that_is_asked_for_needs_the_coordinator(bool needed, params string[] settings) =>
        Assert.Equal(needed, Suites.Options(settings).NeedsCoordinator);

    [Theory]
    [InlineData(
        "ParallelReport=Shop.csproj",
        "ParallelReport is 'Shop.csproj'. It accepts the path of a file that ends in .html."
    )]
    [InlineData("ParallelProgress=dots", "ParallelProgress is 'dots'. It accepts Auto, Live, Plain or Off.")]
    [InlineData(
        "ParallelProgressInterval=0",
        "ParallelProgressInterval is '0'. "
            + "It accepts auto, or a duration such as 90, 90s, 500ms or 2m that is more than 0."
    )]
    [InlineData("ParallelEvents=events.jsonl", "ParallelEvents is 'events.jsonl'. It accepts true or false.")]
    public void A_bad_value_is_refused(string setting, string message) =>
        Assert.Equal(
            $"PTS001: {message}",
            Assert.Throws<UserErrorException>(() => Suites.Options(setting)).MessageWithCode
        );
}
