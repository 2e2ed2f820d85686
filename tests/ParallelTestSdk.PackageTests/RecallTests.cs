using System.Xml.Linq;

namespace ParallelTestSdk.PackageTests;

/// <summary>An idle worker takes over a class that a busy host has not started.</summary>
public class RecallTests
{
    private const string Blocking = "Fixtures.First";
    private const string Quick = "Ordinary.Alpha";

    public static IEnumerable<object[]> Frameworks() =>
        Compact.Rows(
            new TheoryData<string, string>
            {
                { "Xunit2", "Fixtures.Second" },
                { "NUnit4", "Fixtures.Second" },
                { "MSTest4", "Fixtures.Second" },
                { "MtpNUnit", "Parameterised.Generic" },
                { "MtpMSTestOld", "Fixtures.Second" },
            },
            "Xunit2"
        );

    /// <summary>
    /// A wrong log gives one worker two classes, and the other worker a third that is over at once. Each of the two
    /// waits until the other has begun, which in one host it never would.
    /// </summary>
    internal static Run RunMeeting(Sample sample, Scenario scenario, string one, string other, string quick)
    {
        var meeting = scenario
            .Log($"{sample.Name}/{one}:10", $"{sample.Name}/{other}:10", $"{sample.Name}/{quick}:25")
            .Script($"{one}*=open:one,wait:other", $"{other}*=open:other,wait:one");
        var run = sample.Run(meeting).ShouldSay("on 2 workers, grouped by runtime");
        return run.Should(!run.OurLines.Any(line => line.StartsWith("warning", StringComparison.Ordinal)), "not warn");
    }

    [Theory]
    [MemberData(nameof(Frameworks))]
    [Trait(Compact.Category, Compact.Set)]
    public void Each_test_and_fixture_runs_once_and_a_failed_teardown_is_reported(string name, string other)
    {
        var sample = Sample.Named(name);
        var scenario = Scenario
            .Workers(2)
            .Filter($"FullyQualifiedName~{Blocking}|FullyQualifiedName~{other}|FullyQualifiedName~{Quick}")
            .Script("teardown:Fixtures.*=fail");
        if (name == "NUnit4")
        {
            scenario = scenario.With("--", "NUnit.OutputXmlFolderMode=UseResultDirectory");
        }

        var plain = sample.PlainRun(scenario);

        var run = RunMeeting(sample, scenario, Blocking, other, Quick);

        run.ShouldMatch(plain).ShouldKeepClassesWhole(plain);
        Assert.Equal(HostsThatRan(run, "assembly:setup"), HostsThatRan(run, "assembly:teardown"));
        Assert.Equal(NUnitStates(plain), NUnitStates(run));
    }

    private static IEnumerable<int> HostsThatRan(Run run, string name) =>
        run.Records.Where(record => record.Name == name).Select(record => record.ProcessId).Order();

    private static IEnumerable<string> NUnitStates(Run run) =>
        run.ResultFiles("NUnit4.xml")
            .SelectMany(file => XElement.Load(file).Descendants("test-suite"))
            .Select(suite => $"{suite.Attribute("name")} {suite.Attribute("runstate")} {suite.Attribute("result")}")
            .Order(StringComparer.Ordinal);
}
