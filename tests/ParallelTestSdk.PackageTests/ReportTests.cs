using System.Xml.Linq;

namespace ParallelTestSdk.PackageTests;

public class ReportTests
{
    private static readonly Scenario AllReports = Scenario
        .Ordinary(2)
        .Script("Ordinary.Beta.Two=fail-oddly")
        .WithoutTrx()
        .With("--logger", "trx;LogFileName=r.trx", "--logger", "junit;LogFileName=r.xml")
        .With("--blame", "--diag", "diag/run.log");

    private static Sample Suite => Sample.Named("NUnit4");

    private static Run Sharded => Suite.SharedRun(AllReports).ShouldBeSharded();

    private static Run Plain => Suite.PlainRun(AllReports);

    [Fact]
    public void There_is_one_TRX_file_at_its_name() =>
        Assert.Equal("r.trx", Path.GetFileName(Sharded.ShouldMatch(Plain).Trx.Path));

    [Fact]
    public void There_is_one_complete_JUnit_file_at_its_name()
    {
        static string Describe(XElement test) =>
            $"{test.Attribute("classname")} {test.Attribute("name")} {test.Element("failure")?.Attribute("message")}";

        static IEnumerable<string> Cases(Run run) =>
            XElement
                .Load(Assert.Single(run.ResultFiles("r*.xml")))
                .Descendants("testcase")
                .Select(Describe)
                .Order(StringComparer.Ordinal);

        Assert.Equal(Sharded.Tests.Count, Cases(Sharded).Count());
        Assert.Equal(Cases(Plain), Cases(Sharded));
    }

    // A run of its own: the stock HTML logger gives up on control characters, in a plain run too.
    [Fact]
    public void There_is_one_complete_HTML_file_at_its_name()
    {
        var scenario = Scenario
            .Ordinary(2)
            .Script("Ordinary.Beta.Two=fail:<script>alert(1)</script>")
            .With("--logger", "html;LogFileName=r.html");

        var path = Assert.Single(
            Sample.Named("Xunit2").Run(scenario).ShouldFail().ShouldBeSharded().ResultFiles("*.html")
        );

        var html = File.ReadAllText(path);
        Assert.Equal("r.html", Path.GetFileName(path));
        Assert.All(Stacks.OrdinaryTests, name => Assert.Contains(name, html, StringComparison.Ordinal));
        Assert.Contains("&lt;script&gt;alert(1)", html, StringComparison.Ordinal);
    }

    [Fact]
    public void Blame_reports_no_crash_where_there_was_none() => Assert.Empty(Sharded.ResultFiles("*Sequence*"));

    [Fact]
    public void Diagnostics_are_written_with_ours_beside_them()
    {
        var files = new DirectoryInfo(Path.Combine(Sharded.Folder, "diag"))
            .GetFiles()
            .Where(file => file.Length > 0)
            .Select(file => file.Name)
            .ToList();

        Assert.Contains("run.log", files);
        Assert.Contains(files, name => name.StartsWith("run.host.", StringComparison.Ordinal));
        Assert.Contains(files, name =>
            name.StartsWith("run.", StringComparison.Ordinal) && name.Contains(".parallel.", StringComparison.Ordinal)
        );
    }

    [Fact]
    public void Blame_names_the_test_that_crashed_a_worker()
    {
        var run = Sample
            .Named("Xunit2")
            .Run(Scenario.Ordinary(2).Script("Ordinary.Beta.Two=kill").With("--blame"))
            .ShouldFail();

        Assert.Contains(
            "Ordinary.Beta.Two",
            File.ReadAllText(Assert.Single(run.ResultFiles("*Sequence*.xml"))),
            StringComparison.Ordinal
        );
    }
}
