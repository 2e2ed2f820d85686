using System.Globalization;
using System.Text.RegularExpressions;

namespace ParallelTestSdk.Core.Reports;

/// <summary>A line of a source file.</summary>
/// <param name="File">
/// The path from the root of the checkout, with forward slashes. It is a test's text, and may lead anywhere.
/// </param>
internal sealed record SourceLine(string File, int Number);

/// <summary>Reads the places in a checkout that a stack trace names, from any system and in any language.</summary>
internal static partial class StackFrames
{
    /// <summary>A deterministic build writes this in place of the root of the checkout.</summary>
    private const string DeterministicRoot = "/_/";

    /// <param name="checkout">Its root on the machine that built the tests, or empty if that is unknown.</param>
    /// <returns>The innermost frame first.</returns>
    public static IEnumerable<SourceLine> In(string stackTrace, string checkout)
    {
        var checkoutRoot = checkout.Replace('\\', '/').TrimEnd('/') + "/";
        string[] roots = checkout.Length > 0 ? [checkoutRoot, DeterministicRoot] : [DeterministicRoot];
        foreach (var line in stackTrace.Split('\n'))
        {
            if (Parse(line.Replace('\\', '/').TrimEnd(), roots) is { } place)
            {
                yield return place;
            }
        }
    }

    private static SourceLine? Parse(string frame, string[] roots)
    {
        var lineNumber = LineNumber().Match(frame);
        if (!lineNumber.Success)
        {
            return null;
        }

        foreach (var root in roots)
        {
            var prefix = " " + root;
            var prefixStart = frame.IndexOf(prefix, StringComparison.OrdinalIgnoreCase);
            var fileStart = prefixStart + prefix.Length;
            if (prefixStart >= 0 && fileStart <= lineNumber.Index)
            {
                var number = int.Parse(lineNumber.Groups[1].Value, CultureInfo.InvariantCulture);
                return new SourceLine(frame[fileStart..lineNumber.Index], number);
            }
        }

        return null;
    }

    /// <summary>Matches ":line 12" at the end of a frame, with any word for "line": the runtime localises it.</summary>
    [GeneratedRegex(@":[^\s:/]+ ([0-9]{1,9})\.?$")]
    private static partial Regex LineNumber();
}
