using System.Security.Cryptography;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Options;

namespace ParallelTestSdk.Core.SavedRuns;

/// <summary>What nodes must agree on before their results can be added up. Each part is a digest.</summary>
/// <param name="Build">The test assembly and all that it depends on.</param>
/// <param name="Selection">The user's filter and lists.</param>
/// <param name="Tests">
/// The test methods. Rows are left out, because generated rows differ in each process, in name and even in number.
/// </param>
internal sealed record Fingerprint(string Build, string Selection, string Tests)
{
    private const int DigestBytes = 8;

    /// <param name="inventory">The selected tests of the whole project, not of one node.</param>
    /// <param name="setting">The platform's run settings.</param>
    public static Fingerprint Of(RunConfig config, Inventory inventory, Func<string, string?> setting)
    {
        var buildParts = config.BuildId is { Length: > 0 } id
            ? [id, config.Configuration]
            : BuildParts.Of(config.TargetPath);
        var build = Digest(buildParts);
        var selection = Digest([
            config.Filter.Trim(),
            setting("RunConfiguration/TestCaseFilter") ?? "",
            setting("NUnit/Where") ?? "",
            DigestOfListFile(config.IncludeFile),
            DigestOfListFile(config.ExcludeFile),
        ]);
        return new Fingerprint(build, selection, OfTests(inventory.Tests));
    }

    public static string OfTests(IEnumerable<TestEntry> tests) =>
        Digest(tests.Select(test => test.Method).Distinct().Order(StringComparer.Ordinal));

    public static string Digest(IEnumerable<string> parts)
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        foreach (var part in parts)
        {
            hash.AppendData(TextFile.Utf8.GetBytes(part + '\0'));
        }

        return Convert.ToHexString(hash.GetHashAndReset(), 0, DigestBytes).ToLowerInvariant();
    }

    /// <summary>Reads what <see cref="ToString"/> wrote.</summary>
    public static Fingerprint? Parse(string text) =>
        text.Split('-') is [var build, var selection, var tests, ..] ? new(build, selection, tests) : null;

    /// <returns>Words that complete "they come from ...", or null if the two are equal.</returns>
    public string? Difference(Fingerprint other)
    {
        if (Build != other.Build)
        {
            return "different builds. Build once and hand the output to every node, "
                + "or give builds of the same sources one ParallelBuildId";
        }

        if (Selection != other.Selection)
        {
            return "different filters, or different ParallelInclude or ParallelExclude lists";
        }

        if (Tests != other.Tests)
        {
            return "different lists of tests, though of one build and filter: "
                + "discovery depends on something that differs between the nodes";
        }

        return null;
    }

    public override string ToString() => $"{Build}-{Selection}-{Tests}";

    /// <summary>Digests the lines and not the bytes, because Git changes the line ends on Windows.</summary>
    private static string DigestOfListFile(string path) =>
        path.Length == 0 ? "" : Digest(TextFile.Lines(TextFile.Read(path)).Select(line => line.Text));
}
