using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Tool;

namespace ParallelTestSdk.UnitTests.Reports;

public sealed class ReportCommandTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void One_red_node_among_many_is_the_verdict()
    {
        Save("node-1", Story.Eventful());
        Save("node-2", Green(new Story().Identity with { Id = "second", NodeId = "2" }));

        Assert.Equal(
            (
                1,
                $"""
                failed: Shop.Search.T1 (The test host died while this test ran: exit code 3)
                failed: Shop.Cart.T2 (Expected 2 but was 3)
                Failed: Shop, 2 runs: 2 failed, 1 flaky, 2 passed
                The report is in {folder["r.html"]}

                """
            ),
            Report(folder["node-1"], folder["node-2"])
        );
        Assert.Contains("<title>Failed: Shop</title>", File.ReadAllText(folder["r.html"]));
    }

    [Theory]
    [InlineData("", 0)]
    [InlineData("Category=Quick", 1)]
    public void A_later_run_replaces_an_earlier_only_if_it_ran_the_same(string filter, int code)
    {
        var red = Story.Eventful();
        Save("results", red);
        Save(
            "results",
            Green(
                red.Identity with
                {
                    Id = "second",
                    RunId = "later",
                    Filter = filter,
                    Started = red.Identity.Started.AddHours(1),
                }
            )
        );

        Assert.Equal(code, Report(folder["results"]).Code);
    }

    [Fact]
    public void A_run_that_broke_off_is_incomplete()
    {
        Save("results", new Story().Plan(1, ("A", 2, 1)).Begin(1, 1, "A").Pass(2, 1, "A.T1"));

        Assert.Equal(
            (
                1,
                "error: the run broke off, or is still going\n"
                    + "Incomplete: Shop, 1 run: 1 passed\n"
                    + $"The report is in {folder["r.html"]}\n"
            ),
            Report(folder["results"])
        );
    }

    [Fact]
    public void No_results_are_an_error_and_no_report()
    {
        Assert.StartsWith(
            "There is no saved run in or below",
            Assert.Throws<UserErrorException>(() => Report(folder.Root)).Message
        );
        Assert.EndsWith("does not exist.", Assert.Throws<UserErrorException>(() => Report(folder["typo"])).Message);
        Assert.EndsWith(
            "is not a saved run of ParallelTestSdk.",
            Assert.Throws<UserErrorException>(() => Report(folder.Write("r.trx", "<TestRun />"))).Message
        );
        Assert.False(File.Exists(folder["r.html"]));
    }

    private static Story Green(RunIdentity identity) =>
        new Story { Identity = identity }
            .Plan(1, ("A", 1, 1))
            .Begin(1, 1, "A")
            .Pass(2, 1, "A.T1")
            .End(2, 1)
            .Finish(2);

    private void Save(string name, Story story) =>
        TextFile.Write(RunFiles.PathInResults(folder[name], story.Identity), story.Save());

    private (int Code, string Output) Report(params string[] paths)
    {
        using var output = new StringWriter { NewLine = "\n" };
        var code = Commands
            .Root()
            .Parse(["report", .. paths, "-o", folder["r.html"]])
            .Invoke(new() { Output = output, EnableDefaultExceptionHandler = false });
        return (code, output.ToString());
    }
}
