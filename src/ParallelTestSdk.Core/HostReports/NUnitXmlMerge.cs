using System.Globalization;
using System.Xml.Linq;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Reports;

namespace ParallelTestSdk.Core.HostReports;

/// <summary>
/// Makes one NUnit 3 result document with exactly one test case for each final result. The hosts' files supply the
/// details and the suites, so a file that is missing costs no test.
/// </summary>
internal sealed class NUnitXmlMerge
{
    /// <summary>The run repeats these.</summary>
    private static readonly string[] AttributesOfAssembly =
    [
        "name",
        "fullname",
        "runstate",
        "result",
        "label",
        "total",
        "passed",
        "failed",
        "warnings",
        "inconclusive",
        "skipped",
        "asserts",
    ];

    private readonly RunResults run;
    private readonly NUnitSuite assembly;

    /// <summary>The hosts' test cases by the payloads of the results that they stand for.</summary>
    private readonly Dictionary<ReadOnlyMemory<byte>, XElement> caseByPayload = [];
    private readonly Dictionary<XElement, NUnitSuite> suiteOfCase = [];
    private readonly Dictionary<string, NUnitSuite> suiteByName = [];
    private readonly List<XElement> explicitCases = [];
    private NUnitSuite? globalSetUp;
    private XElement? firstRun;

    private NUnitXmlMerge(string assemblyPath, RunResults run)
    {
        this.run = run;
        assembly = new NUnitSuite("Assembly", Path.GetFileName(assemblyPath), assemblyPath);
    }

    /// <param name="load">Reads a host's document, if it has a whole one.</param>
    public static XElement Merge(string assemblyPath, RunResults run, Func<HostRun, XElement?> load)
    {
        var merge = new NUnitXmlMerge(assemblyPath, run);
        foreach (var host in run.Hosts)
        {
            if (load(host) is { } document)
            {
                merge.AddHost(host, document);
            }
        }

        merge.AddTests();
        return merge.BuildRun();
    }

    private static string FullNameOf(XElement element) => (string?)element.Attribute("fullname") ?? "";

    private static bool WasGivenBack(XElement suite) =>
        suite.Element("reason")?.Element("message")?.Value == RecallFiles.SkipReason;

    /// <summary>The hosts number their tests alike, unless a data source differs, and we number none.</summary>
    private static void MakeIdsUnique(XElement root)
    {
        var elements = root.Descendants().Where(element => element.Name.LocalName is "test-suite" or "test-case");
        var taken = new HashSet<string>();
        var unnumbered = new List<XElement>();
        foreach (var element in elements)
        {
            if ((string?)element.Attribute("id") is not { Length: > 0 } id || !taken.Add(id))
            {
                unnumbered.Add(element);
            }
        }

        var next = 1000;
        foreach (var element in unnumbered)
        {
            while (!taken.Add($"0-{next}"))
            {
                next++;
            }

            element.SetAttributeValue("id", $"0-{next}");
        }
    }

    private void AddHost(HostRun host, XElement document)
    {
        firstRun ??= document;

        // Under our selection NUnit 3 gives every test an empty list of properties, which a plain run lacks.
        document.Descendants("properties").Where(properties => !properties.HasElements).Remove();
        document.Descendants("test-suite").Where(WasGivenBack).Remove();
        foreach (var source in document.Elements("test-suite"))
        {
            AddSuite(assembly, source);
        }

        var cases = document.Descendants("test-case").ToList();
        explicitCases.AddRange(cases.Where(test => (string?)test.Attribute("label") == "Explicit"));

        // Rows may share a name, and then only their outcomes tell them apart.
        var unclaimed = cases.GroupBy(FullNameOf).ToDictionary(twins => twins.Key, twins => twins.ToList());
        foreach (var result in host.Reported.Where(result => !result.Payload.IsEmpty))
        {
            // NUnit escapes the characters that XML forbids, and a result's name may still have them.
            var twins = unclaimed.GetValueOrDefault(result.Test.Key)
                ?? unclaimed.GetValueOrDefault(result.Test.FullName)
                ?? unclaimed.GetValueOrDefault(XmlReport.EscapeIllegal(result.Test.FullName));
            if (twins is { Count: > 0 })
            {
                var failed = result.Outcome == Outcome.Failed;
                var index = Math.Max(0, twins.FindIndex(test => NUnitCase.HasFailed(test) == failed));
                caseByPayload[result.Payload] = twins[index];
                twins.RemoveAt(index);
            }
        }
    }

    private void AddSuite(NUnitSuite suite, XElement source)
    {
        suite.AddSource(source);
        foreach (var test in source.Elements("test-case"))
        {
            suiteOfCase[test] = suite;
        }

        foreach (var child in source.Elements("test-suite"))
        {
            var type = (string?)child.Attribute("type") ?? "TestSuite";
            var name = (string?)child.Attribute("name") ?? "";
            var childSuite = suite.Child(type, name, FullNameOf(child));
            suiteByName[FullNameOf(child)] = childSuite;
            if (name == "[default namespace]")
            {
                globalSetUp = childSuite;
            }

            AddSuite(childSuite, child);
        }
    }

    private void AddTests()
    {
        var names = new HashSet<string>();
        foreach (var final in run.Finals)
        {
            if (caseByPayload.Remove(final.Result.Payload, out var test))
            {
                NUnitCase.Amend(test, final, run.WorkerOffset);
                suiteOfCase[test].AddCase(test);
            }
            else
            {
                test = AddStandIn(final);
            }

            names.Add(FullNameOf(test));
        }

        // The file lists the explicit tests that were passed over, which the platform need not hear of.
        foreach (var test in explicitCases.Where(test => !names.Contains(FullNameOf(test))).DistinctBy(FullNameOf))
        {
            suiteOfCase[test].AddCase(test);
        }
    }

    private XElement AddStandIn(TestFinished final)
    {
        var test = final.Result.Test;
        var suite = NearestSuite(NUnitCase.FullNameOf(test));
        var standIn = NUnitCase.StandIn(final, run);
        (suite.HoldsFixtures ? AddFixture(suite, test.Class) : suite).AddCase(standIn);
        return standIn;
    }

    /// <summary>The suite with the longest name that a test's full name continues.</summary>
    private NUnitSuite NearestSuite(string fullName)
    {
        for (var length = fullName.Length - 1; length > 0; length--)
        {
            if (fullName[length] is '.' or '(' && suiteByName.TryGetValue(fullName[..length], out var suite))
            {
                return suite;
            }
        }

        // A set-up fixture outside any namespace stands between the assembly and all else.
        return globalSetUp ?? assembly;
    }

    /// <summary>Adds a class that no host's file has, with the namespaces that are missing above it.</summary>
    private NUnitSuite AddFixture(NUnitSuite nearest, string className)
    {
        var suite = nearest;
        var fullName = "";
        var names = className.Split('.', StringSplitOptions.RemoveEmptyEntries);
        for (var index = 0; index < names.Length; index++)
        {
            fullName = index == 0 ? names[0] : $"{fullName}.{names[index]}";
            var type = index == names.Length - 1 ? "TestFixture" : "TestSuite";
            suite = suiteByName.GetValueOrDefault(fullName) ?? suite.Child(type, names[index], fullName);
            suiteByName[fullName] = suite;
        }

        return suite;
    }

    private XElement BuildRun()
    {
        var suite = assembly.Build();
        var reasons = run.ReasonsToAdd(showsFailure: NUnitCase.HasFailed(suite));
        if (reasons.Count > 0)
        {
            NUnitCase.SetState(suite, "Failed", "Error", "TearDown", string.Join('\n', reasons));
        }

        // The first host's filter is left out, since it names only that host's share.
        var root = new XElement("test-run", firstRun?.Attributes(), firstRun?.Element("command-line"), suite);
        root.SetAttributeValue("id", (string?)root.Attribute("id") ?? "0");
        root.SetAttributeValue("testcasecount", (string?)suite.Attribute("total"));
        foreach (var name in AttributesOfAssembly)
        {
            root.SetAttributeValue(name, (string?)suite.Attribute(name));
        }

        root.SetAttributeValue("start-time", run.Started.ToString("u", CultureInfo.InvariantCulture));
        root.SetAttributeValue("end-time", run.Ended.ToString("u", CultureInfo.InvariantCulture));
        root.SetAttributeValue("duration", NUnitCase.Seconds((run.Ended - run.Started).TotalSeconds));
        MakeIdsUnique(root);
        return root;
    }
}
