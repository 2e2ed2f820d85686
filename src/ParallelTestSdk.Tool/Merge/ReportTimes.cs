using System.Globalization;
using System.Xml;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Metadata;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Tool.Merge;

/// <summary>Adds up the times in TRX and JUnit files by class, for a first runtime log. Fixtures are not in such files.</summary>
/// <param name="assembly">Overrides what the files say, or stands in where they do not.</param>
internal sealed class ReportTimes(string? assembly)
{
    public const long MaxBytes = 1L << 30;

    private readonly Dictionary<(string Assembly, string Class, string Test), double> tests = [];

    public IEnumerable<(string Assembly, string Class, double Seconds)> Classes =>
        tests
            .GroupBy(test => (test.Key.Assembly, test.Key.Class))
            .Select(same =>
                (same.Key.Assembly, same.Key.Class, Math.Min(Duration.MaxSeconds, same.Sum(test => test.Value)))
            );

    /// <returns>False for XML of another kind.</returns>
    public bool Add(string path)
    {
        if (new FileInfo(TextFile.Resolve(path)).Length > MaxBytes)
        {
            throw new UserErrorException(
                UserErrorException.FileTooLarge,
                $"{path} is larger than the limit of {MaxBytes >> 30} GB."
            );
        }

        try
        {
            // A reader of text goes by the byte-order mark, and not by a declaration that PowerShell's `>` has made untrue.
            using var text = new StreamReader(path);
            using var xml = XmlReader.Create(
                text,
                new() { CheckCharacters = false, DtdProcessing = DtdProcessing.Ignore }
            );
            xml.MoveToContent();
            if (
                xml.LocalName switch
                {
                    "TestRun" => Trx(xml, path),
                    "testsuites" or "testsuite" => JUnit(xml, path),
                    _ => null,
                }
                is not { } rows
            )
            {
                return false;
            }

            // Rows of one name add up within a run; the same test in another run or target framework does not.
            foreach (
                var same in rows.Where(row => row.Class.Length > 0)
                    .GroupBy(row =>
                        (row.Run, Key: (Named(row.Assembly, path), ClassName(row.Class), row.Class + row.Test))
                    )
            )
            {
                tests[same.Key.Key] = Math.Max(tests.GetValueOrDefault(same.Key.Key), same.Sum(row => row.Seconds));
            }

            return true;
        }
        catch (XmlException error)
        {
            throw new UserErrorException(
                UserErrorException.BadFile,
                $"{path}({error.LineNumber}) is not well-formed XML: {Words.Safe(error.Message)}"
            );
        }
    }

    private static List<Row> Trx(XmlReader xml, string path)
    {
        var results = new List<(string Id, string Name, double Seconds)>();
        var methods = new Dictionary<string, (string File, string Class)>();
        var definition = "";
        while (xml.Read())
        {
            switch (xml.NodeType == XmlNodeType.Element ? xml.LocalName : null)
            {
                // Deeper ones are the rows of a result that has their sum.
                case "UnitTestResult" when xml.Depth == 2:
                    var seconds =
                        xml["duration"] is not { } duration ? 0
                        : TimeSpan.TryParse(duration, CultureInfo.InvariantCulture, out var span) ? span.TotalSeconds
                        : double.NaN;
                    results.Add((xml["testId"] ?? "", xml["testName"] ?? "", Checked(seconds, xml, "duration", path)));
                    break;
                case "UnitTest":
                    definition = xml["id"] ?? "";
                    break;
                case "TestMethod":
                    methods[definition] = (xml["codeBase"] ?? "", xml["className"] ?? "");
                    break;
            }
        }

        return
        [
            .. from result in results
            where methods.ContainsKey(result.Id)
            let method = methods[result.Id]
            select new Row(method.File, method.File, method.Class, result.Name, result.Seconds),
        ];
    }

    private static List<Row> JUnit(XmlReader xml, string path)
    {
        var rows = new List<Row>();
        var (suites, file) = (0, "");
        do
        {
            if (xml is { NodeType: XmlNodeType.Element, LocalName: "testsuite" })
            {
                (suites, file) = (suites + 1, xml["name"] ?? "");
            }
            else if (
                xml is { NodeType: XmlNodeType.Element, LocalName: "testcase" }
                && file != JUnitWriter.ProblemSuite
            )
            {
                // Some loggers write the number in the machine's culture.
                var time = xml["time"] is { Length: > 0 } text
                    ? text.Replace(",", text.Contains('.') ? "" : ".", StringComparison.Ordinal)
                    : "0";
                var seconds = double.TryParse(time, NumberStyles.Float, CultureInfo.InvariantCulture, out var value)
                    ? value
                    : double.NaN;
                rows.Add(
                    new(
                        $"{suites}",
                        file,
                        xml["classname"] ?? "",
                        xml["name"] ?? "",
                        Checked(seconds, xml, "time", path)
                    )
                );
            }
        } while (xml.Read());
        return rows;
    }

    private static double Checked(double seconds, XmlReader xml, string attribute, string path) =>
        seconds is >= 0 and <= Duration.MaxSeconds
            ? seconds
            : throw new UserErrorException(
                UserErrorException.BadFile,
                $"{path}({((IXmlLineInfo)xml).LineNumber}): the {attribute} '{Words.Safe(xml[attribute] ?? "")}' is not a time."
            );

    /// <summary>Drops NUnit's fixture arguments, and the assembly that old MSTest puts after a comma.</summary>
    private static string ClassName(string name) => TypeNames.Plain(TestNames.BeforeArguments(name)).Split(',')[0];

    /// <summary>The file may be from another system, with the other slash.</summary>
    private string Named(string file, string path) =>
        assembly
        ?? (
            file.EndsWith(".dll", StringComparison.OrdinalIgnoreCase)
            || file.EndsWith(".exe", StringComparison.OrdinalIgnoreCase)
                ? file[(file.LastIndexOfAny(['/', '\\']) + 1)..^4]
                : throw new UserErrorException(
                    UserErrorException.BadFile,
                    $"{path} does not say which assembly '{Words.Safe(file)}' is. Name it with --assembly."
                )
        );

    private sealed record Row(string Run, string Assembly, string Class, string Test, double Seconds);
}
