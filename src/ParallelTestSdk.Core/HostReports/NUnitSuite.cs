using System.Globalization;
using System.Xml.Linq;
using ParallelTestSdk.Core.Reports;

namespace ParallelTestSdk.Core.HostReports;

/// <summary>A suite of NUnit's XML, of which several hosts may each have run a part.</summary>
internal sealed class NUnitSuite(string type, string name, string fullName)
{
    /// <summary>Each count's attribute, and the result that it counts.</summary>
    private static readonly (string Attribute, string Result)[] Counts =
    [
        ("passed", "Passed"),
        ("failed", "Failed"),
        ("warnings", "Warning"),
        ("inconclusive", "Inconclusive"),
        ("skipped", "Skipped"),
    ];

    /// <summary>The suite as each host wrote it.</summary>
    private readonly List<XElement> sources = [];
    private readonly List<XElement> cases = [];
    private readonly Dictionary<(string Type, string FullName), NUnitSuite> children = [];

    public bool HoldsFixtures => type is "Assembly" or "TestSuite" or "SetUpFixture";

    public void AddSource(XElement source) => sources.Add(source);

    /// <summary>The case also stays in its host's document, where an annotation marks it as one that counts.</summary>
    public void AddCase(XElement test)
    {
        test.AddAnnotation(this);
        cases.Add(test);
    }

    public NUnitSuite Child(string childType, string childName, string childFullName)
    {
        if (!children.TryGetValue((childType, childFullName), out var child))
        {
            child = new NUnitSuite(childType, childName, childFullName);
            children[(childType, childFullName)] = child;
        }

        return child;
    }

    public XElement Build()
    {
        // A suite is left empty if none of its results count, as when another node has retried them.
        var suites = children.Values.Select(child => child.Build()).Where(HasContent);
        var members = cases
            .Concat(suites)
            .OrderBy(member => (string?)member.Attribute("fullname"), StringComparer.Ordinal)
            .ToList();

        var suite = Heading();
        SetState(suite, members);
        SetTimes(suite, members);
        SetCounts(suite, members);
        NUnitCase.AddOutput(suite, string.Concat(sources.Select(source => source.Element("output")?.Value)));
        var attachments = sources.Elements("attachments").Elements().ToList();
        if (attachments.Count > 0)
        {
            suite.Add(new XElement("attachments", attachments));
        }

        suite.Add(members);
        return suite;
    }

    private static bool HasContent(XElement suite) => Number(suite, "total") > 0 || NUnitCase.HasFailed(suite);

    private static int Number(XElement element, string attribute) => (int?)element.Attribute(attribute) ?? 0;

    private static bool Is(XElement element, string attribute, string value) =>
        (string?)element.Attribute(attribute) == value;

    private static bool IsMember(XElement element) => element.Name.LocalName is "test-suite" or "test-case";

    /// <summary>
    /// Whether a host's suite failed for a reason of its own that still counts. A failed set-up does not, once all the
    /// tests that it failed have passed in a retry or been excused.
    /// </summary>
    private static bool HasOwnFailure(XElement source)
    {
        if (!NUnitCase.HasFailed(source) || Is(source, "site", "Child"))
        {
            return false;
        }

        var tests = source.Descendants("test-case").ToList();
        return Is(source, "site", "TearDown")
            || tests.Count == 0
            || tests.Exists(test => test.Annotation<NUnitSuite>() is not null && NUnitCase.HasFailed(test));
    }

    /// <summary>Whether a host's suite was ignored, explicit or inconclusive as a whole, or warned itself.</summary>
    private static bool HasOtherOwnState(XElement source) =>
        !NUnitCase.HasFailed(source) && source.Attribute("site") is { Value: not "Child" };

    private static void CopyState(XElement suite, XElement source)
    {
        suite.SetAttributeValue("result", (string?)source.Attribute("result"));
        suite.SetAttributeValue("label", (string?)source.Attribute("label"));
        suite.SetAttributeValue("site", (string?)source.Attribute("site"));
        suite.Add(source.Elements("failure"), source.Elements("reason"), source.Elements("assertions"));
    }

    private static int Count(XElement member, (string Attribute, string Result) count)
    {
        if (member.Name == "test-suite")
        {
            return Number(member, count.Attribute);
        }

        return Is(member, "result", count.Result) ? 1 : 0;
    }

    private static DateTimeOffset? TimeOf(XElement element, string attribute) =>
        DateTimeOffset.TryParse((string?)element.Attribute(attribute), CultureInfo.InvariantCulture, out var time)
            ? time
            : null;

    private XElement Heading()
    {
        if (sources.Count > 0)
        {
            return new XElement(
                "test-suite",
                sources[0].Attributes(),
                sources[0].Elements().Where(NUnitCase.IsHeading)
            );
        }

        var legalName = XmlReport.EscapeIllegal(fullName);
        return new XElement(
            "test-suite",
            new XAttribute("type", type),
            new XAttribute("id", ""),
            new XAttribute("name", XmlReport.EscapeIllegal(name)),
            new XAttribute("fullname", legalName),
            type == "TestFixture" ? new XAttribute("classname", legalName) : null,
            new XAttribute("runstate", "Runnable")
        );
    }

    /// <summary>Follows NUnit's rules, which Jenkins and others read from the suites and not only the tests.</summary>
    private void SetState(XElement suite, List<XElement> members)
    {
        if (sources.Find(HasOwnFailure) is { } failed)
        {
            CopyState(suite, failed);
        }
        else if (members.Exists(NUnitCase.HasFailed))
        {
            NUnitCase.SetState(suite, "Failed", label: null, "Child", "A test of this suite failed.");
        }
        else if (sources.Find(HasOtherOwnState) is { } other)
        {
            CopyState(suite, other);
        }
        else if (members.Exists(member => Is(member, "result", "Warning")))
        {
            NUnitCase.SetState(suite, "Warning", label: null, "Child", "A test of this suite has a warning.");
        }
        else if (members.Exists(member => Is(member, "label", "Ignored")))
        {
            NUnitCase.SetState(suite, "Skipped", "Ignored", "Child", "A test of this suite was ignored.");
        }
        else
        {
            // NUnit 3 passes a suite of explicit tests, and NUnit 4 does not.
            var hasPassed = members.Concat(sources).Any(element => Is(element, "result", "Passed"));
            NUnitCase.SetState(suite, hasPassed ? "Passed" : "Inconclusive", label: null, site: null, message: null);
        }
    }

    /// <summary>The duration is the time in which any host was in the suite.</summary>
    private void SetTimes(XElement suite, List<XElement> members)
    {
        var spans = new List<(DateTimeOffset Start, DateTimeOffset End)>();
        foreach (var element in sources.Concat(members))
        {
            if (TimeOf(element, "start-time") is { Year: > 1 } start && TimeOf(element, "end-time") is { } end)
            {
                spans.Add((start, end));
            }
        }

        if (spans.Count == 0)
        {
            return;
        }

        spans.Sort();
        var reached = spans[0].Start;
        var busy = TimeSpan.Zero;
        foreach (var (start, end) in spans)
        {
            if (end > reached)
            {
                busy += end - (start > reached ? start : reached);
                reached = end;
            }
        }

        // Older versions of NUnit give times in whole seconds, and only durations exactly.
        var longest = sources.Select(source => (double?)source.Attribute("duration")).Max() ?? 0;
        suite.SetAttributeValue("start-time", NUnitCase.Time(spans[0].Start));
        suite.SetAttributeValue("end-time", NUnitCase.Time(reached));
        suite.SetAttributeValue("duration", NUnitCase.Seconds(Math.Max(busy.TotalSeconds, longest)));
    }

    private void SetCounts(XElement suite, List<XElement> members)
    {
        foreach (var count in Counts)
        {
            suite.SetAttributeValue(count.Attribute, members.Sum(member => Count(member, count)));
        }

        var total = Counts.Sum(count => Number(suite, count.Attribute));
        suite.SetAttributeValue("total", total);
        suite.SetAttributeValue("testcasecount", Math.Max(total, Number(suite, "testcasecount")));

        // Only newer versions of NUnit write these two.
        if (suite.Attribute("initiated") is not null)
        {
            var initiated = total - Number(suite, "skipped");
            suite.SetAttributeValue("initiated", initiated);
            suite.SetAttributeValue("completed", initiated - Number(suite, "inconclusive"));
        }

        var inSources = sources.Elements().Where(IsMember).Sum(member => Number(member, "asserts"));
        var inFixtures = Math.Max(0, sources.Sum(source => Number(source, "asserts")) - inSources);
        suite.SetAttributeValue("asserts", inFixtures + members.Sum(member => Number(member, "asserts")));
    }
}
