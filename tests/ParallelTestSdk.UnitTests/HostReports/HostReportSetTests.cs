using System.Text.Json.Nodes;
using System.Xml.Linq;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.HostReports;
using ParallelTestSdk.Core.Metadata;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.UnitTests.HostReports;

/// <summary>Where the reports go, and what becomes of the files.</summary>
public sealed class HostReportSetTests : IDisposable
{
    private const string PageStart = "<html><script>\nwindow.CUCUMBER_MESSAGES = [";
    private const string PageEnd = "];\n</script><script>view()</script></html>\n";

    private readonly TempFolder folder = new();
    private readonly TempFolder scratch = new();
    private readonly Dictionary<string, string> settings = [];
    private readonly Dictionary<string, string> variables = [];
    private readonly HostReportSet reports;
    private int batchCount;

    public HostReportSetTests()
    {
        File.Copy(typeof(HostReportSet).Assembly.Location, Assembly);
        folder.Write(ReqnrollFormatters.AssemblyFileName, "");
        folder.Write(NUnitFiles.Adapter, "");
        reports = new HostReportSet(Assembly, scratch.Root, settings.GetValueOrDefault, variables, TimeProvider.System);
    }

    private string Assembly => folder["Suite.dll"];

    public void Dispose()
    {
        folder.Dispose();
        scratch.Dispose();
    }

    [Theory]
    [InlineData("6.3", "TestOutputXml=out", "out/Suite.xml")]
    [InlineData("6.3", "TestOutputXml=out;WorkDirectory=work;TestOutputXmlFileName=a.b", "work/out/a.b.xml")]
    [InlineData("6.3", "OutputXmlFolderMode=UseResultDirectory", "results/Suite.xml")]
    [InlineData("6.3", "TestOutputXml=out;OutputXmlFolderMode=RelativeToResultDirectory", "results/out/Suite.xml")]
    [InlineData("6.3", "OutputXmlFolderMode=AsSpecified")]
    [InlineData("6.3", "TestOutputXml=.;NewOutputXmlFileForEachRun=true", "Suite.1.xml", "Suite.2.xml")]
    [InlineData(
        "4.2",
        "TestOutputXml=out;OutputXmlFolderMode=UseResultDirectory;TestOutputXmlFileName=a",
        "out/Suite.xml"
    )]
    public void NUnit_s_file_of_two_runs_goes_where_that_adapter_puts_it(
        string adapter,
        string nunit,
        params string[] files
    )
    {
        settings["RunConfiguration/ResultsDirectory"] = folder["results"];
        foreach (var pair in nunit.Split(';').Select(pair => pair.Split('=')))
        {
            settings[$"NUnit/{pair[0]}"] = pair[1];
        }

        for (var runs = 0; runs < 2; runs++)
        {
            var report = NUnitXmlReport.For(Assembly, settings.GetValueOrDefault, Version.Parse(adapter));
            report?.Begin();
            report?.Finish(new FakeRun().Results);
        }

        Assert.Equal(files, Files());
    }

    [Fact]
    public void An_earlier_run_s_files_are_gone_before_a_test_runs()
    {
        settings["NUnit/TestOutputXml"] = ".";
        variables["REQNROLL_FORMATTERS_HTML"] = "true";
        string[] names = ["Suite.xml", "Suite.host-12.xml", "Suite.host-notes.xml", "reqnroll_report.html"];
        Array.ForEach(names, name => folder.Write(name, "stale"));

        StartHost();

        Assert.Equal(["Suite.host-notes.xml"], Files());
    }

    [Fact]
    public void Half_of_NUnit_s_file_costs_no_test()
    {
        settings["NUnit/TestOutputXml"] = ".";
        WriteNUnit(StartHost().Run, "<test-run><test-suite");
        reports.On(new TestFinished(FakeRun.Made("Shop.Cart.Add", Outcome.Failed), Worker: 1));

        Assert.Empty(reports.Finish());
        Assert.Equal("1", XElement.Load(folder["Suite.xml"]).Attribute("failed")!.Value);
    }

    [Fact]
    public void A_failure_to_merge_is_a_warning_that_names_the_hosts_files()
    {
        settings["NUnit/TestOutputXml"] = ".";
        WriteNUnit(StartHost().Run, """<test-run><test-suite asserts="many" /></test-run>""");
        WriteNUnit(StartHost().Run, "<test-run />");

        var warning = Assert.IsType<Warned>(Assert.Single(reports.Finish()));

        Assert.Equal(WarningCode.HostReportNotMerged, warning.Code);
        Assert.EndsWith($"own files are Suite.host-1.xml, Suite.host-2.xml in {folder.Root}", warning.Text);
        Assert.Equal(["Suite.host-1.xml", "Suite.host-2.xml"], Files());
    }

    [Fact]
    public void NUnit_s_files_are_not_loaded_above_the_limit()
    {
        var run = new FakeRun(scratch.Root);
        var report = new NUnitXmlReport(Assembly, folder["Suite.xml"], isNumbered: false) { MaxBytes = 5 };
        WriteFile(Path.Combine(report.Settings(run.Host().Folder).First().Value, "results.xml"), "<test-run />");

        Assert.Contains("larger than the limit", Assert.Throws<IOException>(() => report.Finish(run.Results)).Message);
    }

    [Theory]
    [InlineData("", "", "reqnroll_report.ndjson", "out/page.html")]
    [InlineData("REQNROLL_FORMATTERS_MESSAGE", "false", "out/page.html")]
    [InlineData("REQNROLL_FORMATTERS_HTML", "true", "reqnroll_report.html", "reqnroll_report.ndjson")]
    [InlineData(
        "REQNROLL_FORMATTERS_html",
        "OutputFilePath = {env:WHERE}/{branch}/a.htm",
        "reqnroll_report.ndjson",
        "there/main/a.htm"
    )]
    [InlineData(
        "REQNROLL_FORMATTERS",
        """{"formatters":{"Message":{"outputFilePath":"m/"}}}""",
        "m/reqnroll_report.ndjson",
        "out/page.html"
    )]
    public void Reqnroll_s_files_go_where_it_would_put_them(string variable, string value, params string[] files)
    {
        folder.Write("reqnroll.json", """{"formatters":{"html":{"outputFilePath":"out/page"}, /* */ "message":{},}}""");
        variables[variable] = value;
        variables["WHERE"] = folder["there"];
        RunReqnroll(FakeMessages.Pay);
        RunReqnroll(FakeMessages.FirstRow);

        Assert.Empty(reports.Finish());
        Assert.Equal(files.Order(StringComparer.Ordinal), Files().Where(file => file != "reqnroll.json"));
        var page = File.ReadAllText(folder[files.Single(file => file.Contains(".htm", StringComparison.Ordinal))]);
        Assert.StartsWith(PageStart, page);
        Assert.EndsWith(PageEnd, page);
        var messages = JsonNode.Parse($"[{page[PageStart.Length..^PageEnd.Length]}]")!.AsArray();
        Assert.Equal(2, messages.Count(message => message!["testCase"] is not null));
    }

    [Theory]
    [InlineData("REQNROLL_FORMATTERS_DISABLED", "True")]
    [InlineData("REQNROLL_FORMATTERS_MESSAGE", "a setting that Reqnroll refuses")]
    public void The_hosts_variables_stay_as_they_are_where_Reqnroll_would_write_nothing(string variable, string value)
    {
        variables["REQNROLL_FORMATTERS_HTML"] = "true";
        variables[variable] = value;

        Assert.Empty(StartHost().Variables);
    }

    [Theory]
    [InlineData(PageStart + "{}", "no host lived to finish Reqnroll's HTML report")]
    [InlineData("<html>of a later version</html>", "could not be merged", "reqnroll_report.host-1.html")]
    public void Without_a_page_to_fill_there_is_a_warning_and_no_report(string page, string text, params string[] files)
    {
        variables["REQNROLL_FORMATTERS_HTML"] = "true";
        RunReqnroll(FakeMessages.Pay, page);

        Assert.Contains(text, Assert.IsType<Warned>(Assert.Single(reports.Finish())).Text);
        Assert.Equal(files, Files());
    }

    [Theory]
    [InlineData(1, "junit.xml")]
    [InlineData(2, "junit.host-1.xml", "junit.host-2.xml")]
    public void A_plugin_s_formatter_keeps_a_file_for_each_host(int hosts, params string[] files)
    {
        variables["REQNROLL_FORMATTERS_JUNIT"] = "outputFilePath=junit.xml;level=2";
        for (var host = 0; host < hosts; host++)
        {
            var formatter = Formatters(StartHost().Variables)["JUNIT"]!;
            Assert.Equal("2", $"{formatter["level"]}");
            WriteFile($"{formatter["outputFilePath"]}", "");
        }

        var lines = reports.Finish().Cast<Noted>();

        Assert.Equal(files, Files());
        Assert.Equal(hosts - 1, lines.Count(line => line.Text.Contains("cannot be merged", StringComparison.Ordinal)));
    }

    [Fact]
    public void A_plugin_s_default_file_is_kept_for_each_host_too()
    {
        variables["REQNROLL_FORMATTERS_JUNIT"] = "true";
        for (var host = 0; host < 2; host++)
        {
            WriteFile($"{Formatters(StartHost().Variables)["JUNIT"]!["outputFilePath"]}junit.xml", "");
        }

        Assert.IsType<Noted>(Assert.Single(reports.Finish()));
        Assert.Equal(["junit.host-1.xml", "junit.host-2.xml"], Files());
    }

    [Fact]
    public void A_plugin_s_folder_of_files_keeps_their_names()
    {
        variables["REQNROLL_FORMATTERS_EACH"] = "outputFilePath=each/";
        for (var host = 0; host < 2; host++)
        {
            var path = $"{Formatters(StartHost().Variables)["EACH"]!["outputFilePath"]}";
            WriteFile($"{path}{host}a.json", "");
            WriteFile($"{path}{host}b.json", "");
        }

        Assert.Empty(reports.Finish());
        Assert.Equal(["each/0a.json", "each/0b.json", "each/1a.json", "each/1b.json"], Files());
    }

    [Fact]
    public void A_plugin_that_prints_to_a_device_is_left_alone()
    {
        variables["REQNROLL_FORMATTERS_PRETTY"] = "outputFilePath=/dev/no-such-device";

        Assert.Null(ReqnrollFormatters.Read(Assembly, variables));
    }

    [Fact]
    public void LivingDoc_s_file_is_moved_away_after_each_host_and_a_missing_one_is_counted()
    {
        folder.Write(FixedPathReports.LivingDocFileName, "");
        folder.Write("specflow.json", """{"livingDocGenerator":{"filePath":"{CurrentDirectory}/data.json"}}""");
        StartHost();
        for (var host = 0; host < 2; host++)
        {
            StartHost();
            File.Move(scratch.Write("data", "{}"), folder["data.json"]);
            reports.HostEnded();
        }

        Assert.EndsWith("none from 1 of the 3 hosts", Assert.IsType<Noted>(Assert.Single(reports.Finish())).Text);
        Assert.Equal(["data.host-1.json", "data.host-2.json", "specflow.json"], Files());
    }

    private static JsonObject Formatters(IReadOnlyDictionary<string, string> hostVariables)
    {
        // Reqnroll lets a formatter's own variable win, so ours must have emptied it.
        Assert.All(hostVariables.Where(variable => variable.Key != "REQNROLL_FORMATTERS"), own =>
            Assert.Empty(own.Value)
        );
        var json = JsonNode.Parse(hostVariables["REQNROLL_FORMATTERS"], new() { PropertyNameCaseInsensitive = true });
        return json!["formatters"]!.AsObject();
    }

    private static void WriteFile(string path, string text)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        File.WriteAllText(path, text);
    }

    private static void WriteNUnit(HostRun host, string xml)
    {
        var output = host.Batch.Settings.Single(setting => setting.Path == "NUnit/TestOutputXml").Value;
        WriteFile(Path.Combine(output, "results.xml"), xml);
    }

    private (HostRun Run, IReadOnlyDictionary<string, string> Variables) StartHost()
    {
        var (hostFolder, hostVariables) = reports.Prepare(new Dictionary<string, string>());
        batchCount++;
        return (reports.Start(new Batch(batchCount, Worker: 1, Tests: [], Seconds: 0), hostFolder), hostVariables);
    }

    private void RunReqnroll(string test, string page = PageStart + """{"old":"];"}""" + PageEnd)
    {
        var (host, hostVariables) = StartHost();
        string PathOf(string formatter) =>
            $"{Formatters(hostVariables)[formatter]!["outputFilePath"]}".Replace("{branch}", "main");

        reports.On(new TestFinished(FakeRun.Report(host, test, Outcome.Passed), Worker: 1));
        WriteFile(PathOf("message"), string.Join('\n', FakeMessages.Of(host)));
        WriteFile(PathOf("html"), page);
    }

    private List<string> Files() =>
        [
            .. Directory
                .GetFiles(folder.Root, "*", SearchOption.AllDirectories)
                .Where(file => Path.GetExtension(file) != ".dll")
                .Select(file => Path.GetRelativePath(folder.Root, file).Replace('\\', '/'))
                .Order(StringComparer.Ordinal),
        ];
}
