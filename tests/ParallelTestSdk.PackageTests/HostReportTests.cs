using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using System.Xml.Linq;

namespace ParallelTestSdk.PackageTests;

/// <summary>The reports that a framework writes inside each host end as one whole file.</summary>
public class HostReportTests
{
    private static readonly string[] VaryingAttributes =
    [
        "id",
        "name",
        "fullname",
        "seed",
        "start-time",
        "end-time",
        "duration",
    ];

    [Fact]
    public void NUnit_s_XML_is_that_of_a_plain_run()
    {
        var scenario = Scenario
            .Workers(2)
            .GroupBy("Runtime")
            .Script("Ordinary.Beta.Two=fail", "teardown:Fixtures.First=fail", "setup:Fixtures.Second=fail")
            .With("--", "NUnit.OutputXmlFolderMode=UseResultDirectory");
        var sample = Sample.Named("NUnit4");

        var plain = Outline(sample.PlainRun(scenario));
        var merged = Outline(sample.Run(scenario).ShouldFail().ShouldBeSharded());

        Assert.True(plain.Count > 100);
        Assert.Equal(string.Join('\n', plain), string.Join('\n', merged));
    }

    [Fact]
    public void NUnit_s_XML_has_each_test_once_after_a_retry_a_crash_and_an_excuse_under_MTP()
    {
        const string Settings = """
            <RunSettings><NUnit>
              <OutputXmlFolderMode>UseResultDirectory</OutputXmlFolderMode>
              <TestOutputXmlFileName>whole</TestOutputXmlFileName>
            </NUnit></RunSettings>
            """;
        var scenario = Scenario
            .Ordinary(2)
            .GroupBy("Runtime")
            .Script("Ordinary.Gamma.Two=exit:3", "Ordinary.Zeta.One=fail")
            .Option("ParallelRetries", "1")
            .Option("ParallelQuarantine", "list.csv")
            .File("list.csv", "test\nOrdinary.Zeta.One\n")
            .File("nunit.runsettings", Settings)
            .With("--settings", "nunit.runsettings");

        var run = Sample.Named("MtpNUnit").Run(scenario).ShouldFail();

        var xml = XElement.Load(Assert.Single(run.ResultFiles("whole.xml")));
        var tests = xml.Descendants("test-case").ToDictionary(test => test.Attribute("fullname")!.Value);
        Assert.Equal(Stacks.OrdinaryTests, tests.Keys.Order(StringComparer.Ordinal));
        Assert.Equal(("Failed", "16", "1"), (Value(xml, "result"), Value(xml, "passed"), Value(xml, "failed")));
        Assert.Contains("The test host died", tests["Ordinary.Gamma.Two"].Element("failure")!.Value);
        Assert.Contains("Attempt 1 failed", tests["Ordinary.Zeta.One"].Element("output")!.Value);
        Assert.Equal("Skipped", Value(tests["Ordinary.Zeta.One"], "result"));

        // Only NUnit knows a test's seed, so this case is a host's own.
        Assert.Contains(tests.Values, test => test.Attribute("seed") is not null);
    }

    [Fact]
    public void Reqnroll_s_files_have_each_scenario_once_after_a_retry_and_a_crash()
    {
        var folder = Scratch.Folder("reqnroll");
        var copyInTeardown = OperatingSystem.IsWindows()
            ? $"cd /d \"{folder}\" && copy all.ndjson copy.ndjson"
            : $"cd '{folder}' && cp all.ndjson copy.ndjson";

        // The log gives the flaky row a host that does not crash.
        string[] times = ["PricesFeature:9", "BasketFeature:1", "LoginFeature:1", "SearchFeature:1"];
        var scenario = Scenario
            .Workers(2)
            .GroupBy("Runtime")
            .Log([.. times.Select(time => $"Features/Features.{time}")])
            .Script("Features.Prices.Row(2)=fail@first:1", "Features.Basket.One=exit:3")
            .Option("ParallelRetries", "1")
            .Variable("ParallelTeardown", copyInTeardown)
            .Variable("REPORTS", folder)
            .Variable("REQNROLL_FORMATTERS", """{"formatters":{"message":{"outputFilePath":"{env:REPORTS}/all"}}}""")
            .Variable("REQNROLL_FORMATTERS_HTML", "outputFilePath={env:REPORTS}/{timestamp}.html");

        Sample
            .Named("Features")
            .Run(scenario)
            .ShouldFail()
            .ShouldSay("12 scenarios in 4 features: 11 passed, 1 failed");

        var lines = File.ReadAllLines(Path.Combine(folder, "all.ndjson"));
        Assert.Equal(lines, File.ReadAllLines(Path.Combine(folder, "copy.ndjson")));
        var messages = lines
            .Select(line => JsonNode.Parse(line)!.AsObject().Single())
            .ToLookup(message => message.Key, message => message.Value!);
        var lastAttempts = messages["testCaseFinished"]
            .Where(end => !(bool)end["willBeRetried"]!)
            .Select(end => $"{end["testCaseStartedId"]}")
            .ToList();
        var failures = messages["testStepFinished"]
            .Where(step => $"{step["testStepResult"]!["status"]}" == "FAILED")
            .Where(step => lastAttempts.Contains($"{step["testCaseStartedId"]}"));
        Assert.Equal((4, 12, 12), (messages["source"].Count(), messages["testCase"].Count(), lastAttempts.Count));
        Assert.Single(messages["testCaseStarted"], start => (int)start["attempt"]! == 1);
        Assert.Contains("The test host died", Assert.Single(failures).ToJsonString());
        Assert.False((bool)Assert.Single(messages["testRunFinished"])["success"]!);

        var page = File.ReadAllText(Assert.Single(Directory.GetFiles(folder, "2*.html")));
        Assert.Contains($"CUCUMBER_MESSAGES = [{string.Join(',', lines)}];", page);
    }

    private static string? Value(XElement element, string attribute) => element.Attribute(attribute)?.Value;

    /// <summary>A line for the run, each suite and each test, without what differs from one run to the next.</summary>
    private static List<string> Outline(Run run)
    {
        var lines = new List<string>();
        var root = XElement.Load(Assert.Single(run.ResultFiles("NUnit4.xml")));
        foreach (var element in root.DescendantsAndSelf().Where(IsResult))
        {
            var path = string.Join(" in ", element.AncestorsAndSelf().Select(level => Value(level, "fullname")));
            var attributes = element
                .Attributes()
                .Where(attribute => !VaryingAttributes.Contains(attribute.Name.LocalName));
            var parts = element.Elements().Where(child => !IsResult(child)).Select(child => child.Name);
            var pairs = attributes.Select(pair => pair.ToString()).Order(StringComparer.Ordinal);
            var line = $"{path} {string.Join(' ', pairs)} {string.Join(' ', parts)}";
            lines.Add(Regex.Replace(line, @"[0-9a-f-]{36}|(?<=RandomRow\()-?\d+", "generated"));
        }

        return [.. lines.Order(StringComparer.Ordinal)];
    }

    private static bool IsResult(XElement element) =>
        element.Name.LocalName.StartsWith("test-", StringComparison.Ordinal);
}
