using System.IO.Compression;
using System.Net;
using System.Security.Cryptography;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Reports;

namespace ParallelTestSdk.Core.Html;

/// <summary>
/// The report as one file that needs no network. Its data is gzipped, which keeps the file small and keeps users' text
/// out of its markup.
/// </summary>
internal static class HtmlReport
{
    private static readonly string[] Scripts =
    [
        "dom.js",
        "timeline.js",
        "table.js",
        "failures.js",
        "counts.js",
        "page.js",
    ];

    /// <param name="currentFolder">Where to look for the sources of a run from another machine.</param>
    public static void Write(string path, RunTotals totals, string currentFolder) =>
        TextFile.Write(path, Format(totals, new FailureDetails(totals, currentFolder)));

    private static string Format(RunTotals totals, FailureDetails details)
    {
        var data = PackData(totals, details);
        var style = Resource("report.css");
        var script = "'use strict';\n" + string.Concat(Scripts.Select(Resource));
        var values = new Dictionary<string, string>
        {
            ["policy"] = $"default-src 'none'; img-src data:; style-src '{Hash(style)}'; script-src '{Hash(script)}'",
            ["verdict"] = totals.Verdict,
            ["name"] = WebUtility.HtmlEncode(totals.Name),
            ["counts"] = totals.Counts(),
            ["style"] = style,
            ["script"] = script,
            ["data"] = data,
        };
        return FillIn(Resource("report.html"), values);
    }

    private static string PackData(RunTotals totals, FailureDetails details)
    {
        using var bytes = new MemoryStream();
        using (var gzip = new GZipStream(bytes, CompressionLevel.Optimal, leaveOpen: true))
        {
            ReportData.Write(gzip, totals, details);
        }

        return Convert.ToBase64String(bytes.GetBuffer(), 0, (int)bytes.Length);
    }

    /// <summary>Replaces each {{name}} in one pass, so that braces inside a value are left alone.</summary>
    private static string FillIn(string template, Dictionary<string, string> values)
    {
        // Text and names alternate, so the names are at the odd indexes.
        var pieces = template.Split(["{{", "}}"], StringSplitOptions.None);
        for (var index = 1; index < pieces.Length; index += 2)
        {
            pieces[index] = values[pieces[index]];
        }

        return string.Concat(pieces);
    }

    private static string Hash(string text) =>
        "sha256-" + Convert.ToBase64String(SHA256.HashData(TextFile.Utf8.GetBytes(text)));

    /// <summary>Line ends become LF, because a browser does the same before it hashes an inline script.</summary>
    private static string Resource(string name)
    {
        using var reader = new StreamReader(typeof(HtmlReport).Assembly.GetManifestResourceStream(name)!);
        return reader.ReadToEnd().Replace("\r\n", "\n", StringComparison.Ordinal);
    }
}
