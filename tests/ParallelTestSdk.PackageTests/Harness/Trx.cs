using System.Xml.Linq;

namespace ParallelTestSdk.PackageTests.Harness;

/// <summary>A TRX file. Loading it proves that it is well-formed.</summary>
internal sealed record Trx(string Path, string Outcome, string Counters, IReadOnlyList<TrxResult> Results)
{
    private static readonly XNamespace Ns = "http://microsoft.com/schemas/VisualStudio/TeamTest/2010";

    public static Trx Load(string path)
    {
        var root = XElement.Load(path);
        var summary = root.Element(Ns + "ResultSummary")!;
        var classes = root.Descendants(Ns + "UnitTest")
            .ToLookup(
                test => (string)test.Attribute("id")!,
                test => (string)test.Element(Ns + "TestMethod")!.Attribute("className")!
            );
        return new Trx(
            path,
            (string)summary.Attribute("outcome")!,
            string.Join(' ', summary.Element(Ns + "Counters")!.Attributes().Where(counter => counter.Value != "0")),
            [
                .. root.Descendants(Ns + "UnitTestResult")
                    .Select(result => Read(result, classes[(string)result.Attribute("testId")!].FirstOrDefault(""))),
            ]
        );
    }

    private static TrxResult Read(XElement result, string className)
    {
        var output = result.Element(Ns + "Output");
        return new TrxResult(
            className,
            (string)result.Attribute("testName")!,
            (string?)result.Attribute("outcome") ?? "",
            (string?)output?.Element(Ns + "ErrorInfo")?.Element(Ns + "Message") ?? "",
            (string?)output?.Element(Ns + "StdOut") ?? "",
            [
                .. result
                    .Elements(Ns + "ResultFiles")
                    .Elements()
                    .Select(file => System.IO.Path.GetFileName((string)file.Attribute("path")!)),
            ]
        );
    }
}

internal sealed record TrxResult(
    string Class,
    string Name,
    string Outcome,
    string Message,
    string Output,
    IReadOnlyList<string> Attachments
)
{
    /// <summary>xUnit's test names hold the class; NUnit's and MSTest's do not.</summary>
    public string FullName => Name.StartsWith($"{Class}.", StringComparison.Ordinal) ? Name : $"{Class}.{Name}";
}
