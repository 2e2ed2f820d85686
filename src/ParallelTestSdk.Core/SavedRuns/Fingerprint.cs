using System.Security.Cryptography;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Options;

namespace ParallelTestSdk.Core.SavedRuns;

/// <summary>What nodes must agree on before their results can be added up. Each part is a digest.</summary>
/// <param name="Build">The test assembly and all that it depends on.</param>
/// <param name="Selection">The user's filter and lists.</param>
/// <param name="Tests">The test methods. Rows are left out: generated ones differ in each process, in name and even in number.</param>
internal sealed record Fingerprint(string Build, string Selection, string Tests)
{
    /// <param name="inventory">The selected tests of the whole project, not of one node.</param>
    /// <param name="setting">The platform's run settings.</param>
    public static Fingerprint Of(RunConfig config, Inventory inventory, Func<string, string?> setting) =>
        new(
            Digest(
                config.BuildId is { Length: > 0 } id ? [id, config.Configuration] : BuildParts.Of(config.TargetPath)
            ),
            Digest([
                config.Filter.Trim(),
                setting("RunConfiguration/TestCaseFilter") ?? "",
                setting("NUnit/Where") ?? "",
                List(config.IncludeFile),
                List(config.ExcludeFile),
            ]),
            OfTests(inventory.Tests)
        );

    public static string OfTests(IEnumerable<TestEntry> tests) =>
        Digest(tests.Select(test => test.Method).Distinct().Order(StringComparer.Ordinal));

    public static string Digest(IEnumerable<string> parts)
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        foreach (var part in parts)
        {
            hash.AppendData(TextFile.Utf8.GetBytes(part + '\0'));
        }

        return Convert.ToHexString(hash.GetHashAndReset(), 0, 8).ToLowerInvariant();
    }

    /// <summary>Reads what <see cref="ToString"/> wrote.</summary>
    public static Fingerprint? Parse(string text) =>
        text.Split('-') is [var build, var selection, var tests, ..] ? new(build, selection, tests) : null;

    /// <returns>Null if there is none; else words that follow "they come from".</returns>
    public string? Difference(Fingerprint other) =>
        Build != other.Build
            ? "different builds. Build once and hand the output to every node, or give builds of the same sources one ParallelBuildId"
        : Selection != other.Selection ? "different filters, or different ParallelInclude or ParallelExclude lists"
        : Tests != other.Tests
            ? "different lists of tests, though of one build and filter: discovery depends on something that differs between the nodes"
        : null;

    public override string ToString() => $"{Build}-{Selection}-{Tests}";

    /// <summary>By what it says, since Git gives the same file other line ends on Windows.</summary>
    private static string List(string path) =>
        path.Length == 0 ? "" : Digest(TextFile.Lines(TextFile.Read(path)).Select(line => line.Text));
}
