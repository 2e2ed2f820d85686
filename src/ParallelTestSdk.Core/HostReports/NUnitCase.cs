using System.Globalization;
using System.Xml.Linq;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Reports;

namespace ParallelTestSdk.Core.HostReports;

/// <summary>Reads and writes the result of one element of NUnit's XML.</summary>
internal static class NUnitCase
{
    public static bool HasFailed(XElement element) => (string?)element.Attribute("result") == "Failed";

    public static string Seconds(double seconds) => seconds.ToString("0.000000", CultureInfo.InvariantCulture);

    public static string Time(DateTimeOffset time) => time.UtcDateTime.ToString("o", CultureInfo.InvariantCulture);

    /// <summary>Our own listing keys a test by NUnit's full name, which need not hold its class.</summary>
    public static string FullNameOf(TestEntry test) => test.Key == test.Name ? test.Name : test.FullName;

    /// <summary>Adds what happened to a test after its host had reported it.</summary>
    public static void Amend(XElement test, TestFinished final, int workerOffset)
    {
        if (final.ChangedFrom is not null)
        {
            SetOutcome(test, final);
        }

        // The format has no attempts. As with NUnit's own [Retry], a test is there once.
        AddOutput(test, final.History(workerOffset));
    }

    /// <summary>A test case for a result that no host's file has.</summary>
    public static XElement StandIn(TestFinished final, RunResults run)
    {
        var (entry, seconds) = (final.Result.Test, final.Result.Seconds);
        var fullName = FullNameOf(entry);
        var ended = run.Started.AddSeconds(final.At);
        var test = new XElement(
            "test-case",
            Attribute("id", ""),
            Attribute("name", Without(entry.Class, fullName)),
            Attribute("fullname", fullName),
            Attribute("methodname", Without(entry.Class, entry.Method)),
            Attribute("classname", entry.Class),
            Attribute("runstate", "Runnable"),
            Attribute("start-time", Time(ended.AddSeconds(-seconds))),
            Attribute("end-time", Time(ended)),
            Attribute("duration", Seconds(seconds)),
            Attribute("asserts", "0")
        );
        SetOutcome(test, final);
        AddOutput(test, final.Result.Details.Output);
        AddOutput(test, final.History(run.WorkerOffset));
        return test;
    }

    /// <summary>Replaces an element's result, and the message that explains it.</summary>
    public static void SetState(XElement element, string result, string? label, string? site, string? message)
    {
        element.SetAttributeValue("result", result);
        element.SetAttributeValue("label", label);
        element.SetAttributeValue("site", site);
        element.Elements().Where(child => child.Name.LocalName is "failure" or "reason" or "assertions").Remove();
        if (string.IsNullOrEmpty(message))
        {
            return;
        }

        var explanation = new XElement(result == "Failed" ? "failure" : "reason", Text("message", message));
        var before = element.Elements().LastOrDefault(IsHeading);
        if (before is null)
        {
            element.AddFirst(explanation);
        }
        else
        {
            before.AddAfterSelf(explanation);
        }
    }

    /// <summary>Whether an element describes the test and not its result. Such elements come first.</summary>
    public static bool IsHeading(XElement child) => child.Name.LocalName is "environment" or "settings" or "properties";

    public static void AddOutput(XElement element, string text)
    {
        if (text.Length == 0)
        {
            return;
        }

        if (element.Element("output") is { } output)
        {
            output.ReplaceWith(Text("output", output.Value + text));
        }
        else
        {
            element.Add(Text("output", text));
        }
    }

    private static void SetOutcome(XElement test, TestFinished final)
    {
        var result = final.Result;
        switch (result.Outcome)
        {
            case Outcome.Passed:
                SetState(test, "Passed", label: null, site: null, message: null);
                break;
            case Outcome.Skipped:
                var reason = $"{result.Message}\n{result.Details.StackTrace}".Trim();
                SetState(test, "Skipped", "Ignored", site: null, reason);
                break;
            default:
                SetState(test, "Failed", label: null, site: null, result.Message);
                test.Element("failure")?.Add(Text("stack-trace", result.Details.StackTrace));
                break;
        }
    }

    private static string Without(string className, string name) =>
        name.StartsWith($"{className}.", StringComparison.Ordinal) ? name[(className.Length + 1)..] : name;

    private static XAttribute Attribute(string name, string value) => new(name, XmlReport.EscapeIllegal(value));

    private static XElement Text(string name, string text) => new(name, new XCData(XmlReport.EscapeIllegal(text)));
}
