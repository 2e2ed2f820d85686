using System.Xml.Linq;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.HostReports;
using static ParallelTestSdk.Core.Discovery.Outcome;
using static ParallelTestSdk.UnitTests.HostReports.FakeRun;

namespace ParallelTestSdk.UnitTests.HostReports;

public class NUnitXmlMergeTests
{
    private readonly FakeRun run = new();
    private readonly Dictionary<HostRun, XElement> files = [];

    [Fact]
    public void The_hosts_parts_of_a_suite_become_one_suite_with_the_sum_of_their_counts()
    {
        var (first, second) = (run.Host(), run.Host());
        run.Finish(Report(first, "Shop.Cart.Add", Failed));
        run.Finish(Report(second, "Shop.Cart.Pay", Passed));
        run.Finish(Report(second, "Shop.Login.Works", Passed));
        Write(first);
        Write(second);

        var merged = Merge();

        Assert.Equal(
            [
                "Suite.dll Failed 2/3",
                "Shop Failed 2/3",
                "Shop.Cart Failed 1/2",
                "Shop.Cart.Add Failed",
                "Shop.Cart.Pay Passed",
                "Shop.Login Passed 1/1",
                "Shop.Login.Works Passed",
            ],
            Outline(merged)
        );
        Assert.Equal(
            "Failed 3 3 2 1 3",
            Values(merged, "result", "testcasecount", "total", "passed", "failed", "asserts")
        );
        Assert.Distinct(Members(merged).Select(member => Values(member, "id")));
        Assert.Null(merged.Element("filter"));
    }

    [Fact]
    public void A_name_with_a_character_that_XML_forbids_finds_its_hosts_case()
    {
        var host = run.Host();
        run.Finish(Report(host, "Shop.Cart.Add\0", Passed));
        var own = Write(host).Descendants("test-case").Single();
        own.SetAttributeValue("fullname", @"Shop.Cart.Add\u0000");
        own.SetAttributeValue("seed", 7);

        Assert.Equal("7", Values(Assert.Single(Cases(Merge())), "seed"));
    }

    [Fact]
    public void A_retried_test_is_there_once_and_a_row_that_came_along_keeps_its_first_result()
    {
        var (first, retry) = (run.Host(), run.Host());
        run.Finish(Report(first, "Shop.Cart.Add(1)", Failed));
        run.Finish(Report(retry, "Shop.Cart.Add(2)", Passed), Report(first, "Shop.Cart.Add(2)", Failed));
        Report(retry, "Shop.Cart.Add(1)", Passed);
        Write(first);
        Write(retry);

        var merged = Merge();

        Assert.Equal(["Shop.Cart.Add(1) Failed", "Shop.Cart.Add(2) Passed"], Outline(merged)[3..]);
        Assert.Contains("Attempt 1 failed on worker 1: Shop.Cart.Add(2) went wrong", Cases(merged)[1].Value);
    }

    [Fact]
    public void Rows_of_one_name_are_told_apart_by_their_outcomes()
    {
        var (first, retry) = (run.Host(), run.Host());
        run.Finish(Report(first, "Shop.Cart.Add(1)", Passed));
        run.Finish(Report(retry, "Shop.Cart.Add(1)", Passed), Report(first, "Shop.Cart.Add(1)", Failed));
        Write(first);
        Write(retry);
        first.Reported.Reverse();

        Assert.Equal("Suite.dll Passed 2/2", Outline(Merge())[0]);
    }

    [Fact]
    public void The_tests_of_a_host_without_a_file_come_from_the_final_results()
    {
        var (whole, crashed) = (run.Host(), run.Host());
        run.Finish(Report(whole, "Shop.Cart.Add", Passed));
        run.Finish(Report(crashed, "Bank.Loans.Grant", Passed));
        run.Finish(Made("Shop.Cart.Pay", Failed, "died \0 ]]>"));
        Write(whole);

        var merged = XElement.Parse(Merge().ToString());

        Assert.Equal(
            [
                "Suite.dll Failed 2/3",
                "Bank Passed 1/1",
                "Bank.Loans Passed 1/1",
                "Bank.Loans.Grant Passed",
                "Shop Failed 1/2",
                "Shop.Cart Failed 1/2",
                "Shop.Cart.Add Passed",
                "Shop.Cart.Pay Failed",
            ],
            Outline(merged)
        );
        Assert.Equal(@"died \u0000 ]]>", Cases(merged)[2].Element("failure")!.Element("message")!.Value);
        Assert.Distinct(Members(merged).Select(member => Values(member, "id")).Append(""));
    }

    [Fact]
    public void A_quarantined_failure_is_skipped_with_its_message()
    {
        var host = run.Host();
        run.Quarantine(Report(host, "Shop.Cart.Add", Failed));
        Write(host);

        var merged = Merge();

        Assert.Equal("Skipped 0 1", Values(merged, "result", "failed", "skipped"));
        Assert.Empty(merged.Descendants("failure"));
        Assert.Equal("Shop.Cart.Add went wrong", Cases(merged)[0].Element("reason")!.Value);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_fault_outside_the_tests_fails_the_file_with_its_reason(bool aTestFailed)
    {
        run.Finish(Made("Shop.Cart.Add", aTestFailed ? Failed : Skipped, "Not run"));
        run.Faults.Add("the run was cancelled");

        var merged = Merge();

        Assert.Equal("Failed", Values(merged, "result"));
        Assert.Equal("the run was cancelled", merged.Element("test-suite")!.Element("failure")!.Value);
    }

    [Theory]
    [InlineData("SetUp", "Passed")]
    [InlineData("TearDown", "Failed")]
    public void A_retry_clears_a_fixture_s_failed_set_up_but_not_its_failed_teardown(string site, string result)
    {
        var (first, retry) = (run.Host(), run.Host());
        run.Finish(Report(retry, "Shop.Cart.Add", Passed), Report(first, "Shop.Cart.Add", Failed));
        Write(first).Descendants("test-suite").Last().SetAttributeValue("site", site);
        Write(retry);

        Assert.Equal($"Suite.dll {result} 1/1", Outline(Merge())[0]);
    }

    [Fact]
    public void A_test_whose_result_is_not_final_here_is_left_out_with_its_fixture()
    {
        var host = run.Host();
        run.Finish(Report(host, "Shop.Cart.Add", Passed));
        Report(host, "Shop.Login.Works", Failed);
        Write(host);

        Assert.Equal(
            ["Suite.dll Passed 1/1", "Shop Passed 1/1", "Shop.Cart Passed 1/1", "Shop.Cart.Add Passed"],
            Outline(Merge())
        );
    }

    [Fact]
    public void An_explicit_test_that_two_hosts_passed_over_is_there_once()
    {
        foreach (var host in new[] { run.Host(), run.Host() })
        {
            Report(host, "Shop.Cart.OnRequest", Skipped);
            Write(host).Descendants("test-case").Single().SetAttributeValue("label", "Explicit");
            host.Reported.Clear();
        }

        Assert.Equal("1 1", Values(Merge(), "total", "skipped"));
    }

    private static IEnumerable<XElement> Members(XElement root) =>
        root.Descendants().Where(element => element.Name.LocalName is "test-suite" or "test-case");

    private static List<XElement> Cases(XElement root) => [.. root.Descendants("test-case")];

    private static string Values(XElement element, params string[] attributes) =>
        string.Join(' ', attributes.Select(name => element.Attribute(name)?.Value));

    private static string[] Outline(XElement root) =>
        [
            .. Members(root)
                .Select(member =>
                    member.Name == "test-case"
                        ? Values(member, "fullname", "result")
                        : $"{Values(member, "fullname", "result", "passed")}/{Values(member, "total")}"
                ),
        ];

    private static XElement Element(string name, string? type, string fullName, Outcome outcome) =>
        new(
            name,
            type is null ? null : new XAttribute("type", type),
            new XAttribute("id", "0-1000"),
            new XAttribute("fullname", fullName),
            new XAttribute("result", outcome),
            type is not null && outcome == Failed ? new XAttribute("site", "Child") : null,
            new XAttribute("asserts", type is null ? 1 : 0),
            outcome == Failed ? new XElement("failure", new XElement("message", "went wrong")) : null
        );

    private static XElement Suite(string type, string fullName, IEnumerable<XElement> members)
    {
        var list = members.ToList();
        var suite = Element("test-suite", type, fullName, list.Exists(NUnitCase.HasFailed) ? Failed : Passed);
        suite.SetAttributeValue("asserts", list.Sum(member => (int)member.Attribute("asserts")!));
        suite.Add(list);
        return suite;
    }

    /// <summary>Gives a host the file of what it has reported.</summary>
    private XElement Write(HostRun host)
    {
        static XElement Case(TestResult result) => Element("test-case", null, result.Test.Name, result.Outcome);

        var fixtures = host
            .Reported.GroupBy(result => result.Test.Class)
            .Select(results => Suite("TestFixture", results.Key, results.Select(Case)));
        var assembly = Suite("Assembly", "Suite.dll", [Suite("TestSuite", "Shop", fixtures)]);
        files[host] = new XElement("test-run", new XElement("filter"), assembly);
        return files[host];
    }

    private XElement Merge() => NUnitXmlMerge.Merge("Suite.dll", run.Results, files.GetValueOrDefault);
}
