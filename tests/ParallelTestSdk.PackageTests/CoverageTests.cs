using System.Xml.Linq;

namespace ParallelTestSdk.PackageTests;

/// <summary>This class alone uses the Coverage sample, since coverlet rewrites its assemblies during a run.</summary>
public class CoverageTests
{
    public static IEnumerable<object[]> Tools() =>
        Compact.Rows(
            new TheoryData<string, string[]>
            {
                { "Coverage", ["--collect:XPlat Code Coverage"] },
                { "Coverage", ["--collect:Code Coverage;Format=cobertura"] },
                { "Coverage", ["-p:CollectCoverage=true"] },
                { "MtpCoverage", ["--coverlet", "--coverlet-output-format", "cobertura"] },
                { "MtpCoverage", ["--coverage", "--coverage-output-format", "cobertura"] },
            },
            "Coverage"
        );

    [Theory]
    [MemberData(nameof(Tools))]
    [Trait(Compact.Category, Compact.Set)]
    public void One_report_has_the_plain_runs_figures_and_none_of_our_assemblies(string name, string[] options)
    {
        var sample = Sample.Named(name);
        var scenario = Scenario.Workers(2).GroupBy("Count").With(options).With("-p:CoverletOutputFormat=cobertura");
        var plain = sample.PlainRun(scenario);
        var expected = TakeReport(sample, plain);

        var run = sample.Run(scenario);
        var report = TakeReport(sample, run);

        run.ShouldPass().ShouldBeSharded().ShouldMatch(plain);
        Assert.Equal(Assemblies(expected), Assemblies(report));
        Assert.Equal(LibraryLines(expected), LibraryLines(report));
        Assert.Single(LibraryLines(report), line => line.Hits == 0);
    }

    /// <summary>Whichever class comes first, xUnit 2 is stopped behind a theory whose rows are one test case.</summary>
    [Fact]
    public void A_host_that_stops_early_keeps_its_coverage_and_the_rows_of_its_last_theory()
    {
        var sample = Sample.Named("Coverage");
        var scenario = Scenario
            .Workers(2)
            .Filter("FullyQualifiedName~Moving.|FullyQualifiedName~Subtracting")
            .With("--collect:XPlat Code Coverage", "--", "xUnit.ParallelizeTestCollections=false");
        var plain = sample.PlainRun(scenario);
        var expected = TakeReport(sample, plain);

        var run = RecallTests.RunMeeting(sample, scenario, "Moving.Left", "Moving.Right", "Coverage.Subtracting");
        var report = TakeReport(sample, run);

        run.ShouldPass().ShouldMatch(plain).ShouldKeepClassesWhole(plain);
        Assert.Equal(LibraryLines(expected), LibraryLines(report));
    }

    // coverlet.msbuild writes beside the project, where the next run would find this one's file.
    private static XElement TakeReport(Sample sample, Run run)
    {
        string[] files =
        [
            .. run.ResultFiles("*.cobertura*.xml"),
            .. Directory.GetFiles(sample.Folder, "*.cobertura.xml"),
        ];
        run.Should(files.Length == 1, $"write one coverage report, not {files.Length}");
        var report = XElement.Load(files[0]);
        File.Move(files[0], Path.Combine(run.Folder, "coverage.xml"));
        return report;
    }

    private static IEnumerable<string?> Assemblies(XElement report) =>
        report.Descendants("package").Select(package => (string?)package.Attribute("name")).Order();

    private static IEnumerable<(int Number, int Hits, string? Branches)> LibraryLines(XElement report) =>
        from package in report.Descendants("package")
        where (string?)package.Attribute("name") == "Library"
        from line in package.Descendants("class").Elements("lines").Elements()
        orderby (int)line.Attribute("number")!
        select (
            (int)line.Attribute("number")!,
            (int)line.Attribute("hits")!,
            (string?)line.Attribute("condition-coverage")
        );
}
