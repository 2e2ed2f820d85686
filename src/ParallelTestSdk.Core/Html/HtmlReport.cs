using System.IO.Compression;
using System.Net;
using System.Security.Cryptography;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Reports;

namespace ParallelTestSdk.Core.Html;

/// <summary>The report as one file that needs no network. Its data is gzipped, which keeps it small and keeps users' text out of its markup.</summary>
internal static class HtmlReport
{
    private static readonly string[] Scripts = ["dom.js", "timeline.js", "table.js", "page.js"];

    public static void Write(string path, RunTotals totals) => TextFile.Write(path, Format(totals));

    public static string Format(RunTotals totals)
    {
        using var data = new MemoryStream();
        using (var packed = new GZipStream(data, CompressionLevel.Optimal, leaveOpen: true))
        {
            ReportData.Write(packed, totals);
        }

        var (style, script) = (
            Resource("report.css"),
            string.Concat(Scripts.Select(Resource).Prepend("'use strict';\n"))
        );
        var parts = new Dictionary<string, string>
        {
            ["policy"] = $"default-src 'none'; img-src data:; style-src '{Hash(style)}'; script-src '{Hash(script)}'",
            ["verdict"] = totals.Verdict,
            ["name"] = WebUtility.HtmlEncode(totals.Name),
            ["counts"] = totals.Counts(),
            ["style"] = style,
            ["script"] = script,
            ["data"] = Convert.ToBase64String(data.GetBuffer(), 0, (int)data.Length),
        };
        return string.Concat(
            Resource("report.html")
                .Split(["{{", "}}"], StringSplitOptions.None)
                .Select((piece, index) => index % 2 == 0 ? piece : parts[piece])
        );
    }

    private static string Hash(string text) =>
        "sha256-" + Convert.ToBase64String(SHA256.HashData(TextFile.Utf8.GetBytes(text)));

    /// <summary>A browser hashes an inline script with its line ends made LF.</summary>
    private static string Resource(string name)
    {
        using var reader = new StreamReader(typeof(HtmlReport).Assembly.GetManifestResourceStream(name)!);
        return reader.ReadToEnd().Replace("\r\n", "\n", StringComparison.Ordinal);
    }
}
