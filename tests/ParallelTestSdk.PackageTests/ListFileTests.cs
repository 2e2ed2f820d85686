using System.Text;

namespace ParallelTestSdk.PackageTests;

public class ListFileTests
{
    [Theory]
    [InlineData("Xunit2")]
    [InlineData("NUnit3")]
    public void Lists_saved_by_PowerShell_narrow_the_users_filter_by_class_and_by_test(string stack)
    {
        var scenario = Scenario
            .Workers(2)
            .GroupBy("Count")
            .Filter("FullyQualifiedName!~Three")
            .Option("ParallelInclude", "include these.txt")
            .Option("ParallelExclude", "exclude.txt")
            .File(
                "include these.txt",
                "Ordinary.Alpha\r\n\r\n  Ordinary.Beta.One \r\nOrdinary.Gamma\r\nOrdinary.Zeta\r\n",
                Encoding.Unicode
            )
            .File("exclude.txt", "Ordinary.Gamma.Two\r\nOrdinary.Zeta\r\n", Encoding.UTF8);

        var run = Sample.Named(stack).Run(scenario).ShouldPass().ShouldBeSharded();

        string[] expected = ["Ordinary.Alpha.One", "Ordinary.Alpha.Two", "Ordinary.Beta.One", "Ordinary.Gamma.One"];
        Assert.Equal(expected, run.TestNames);
        Assert.Equal(expected, run.Trx.Results.Select(result => result.FullName).Order());
    }

    [Fact]
    public void A_damaged_list_is_an_error_with_file_and_line_and_stays_as_it_was()
    {
        const string List = "Ordinary.Alpha\n<<<<<<< HEAD\nOrdinary.Beta\n=======\n>>>>>>> topic\n";

        var run = Sample
            .Named("Xunit2")
            .Run(Scenario.Ordinary(2).Option("ParallelExclude", "exclude.txt").File("exclude.txt", List));

        run.ShouldFail().ShouldRunNoTest();
        Assert.Matches(@"exclude\.txt\W+(line )?2\b", run.Output);
        Assert.Equal(List, File.ReadAllText(Path.Combine(run.Folder, "exclude.txt")));
    }

    [Fact]
    public void A_list_past_the_size_limit_is_refused()
    {
        var list = Path.Combine(Scratch.Folder("large list"), "large.txt");
        using (var file = File.Create(list))
        {
            file.SetLength(300_000_000);
        }

        var run = Sample.Named("Xunit2").Run(Scenario.Ordinary(2).Option("ParallelInclude", list));

        run.ShouldFail().ShouldRunNoTest();
        Assert.Matches(@"large\.txt.*\d+ M", run.Output);
    }
}
