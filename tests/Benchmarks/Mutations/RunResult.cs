using System.Xml.Linq;
using ParallelTestSdk.Core.Reports;

namespace ParallelTestSdk.Benchmarks.Mutations;

/// <summary>What one <c>dotnet test</c> did, by its exit code and its TRX file.</summary>
/// <param name="ExitCode">Null if it was ended at the time limit.</param>
/// <param name="Skipped">The classes that <c>ParallelImpact=skip</c> left out.</param>
internal sealed record RunResult(int? ExitCode, string[] Classes, string[] Failed, string[] Skipped, string Output)
{
    private const string SkipMessage = "Unchanged since it passed";

    private static readonly XNamespace Trx = TrxWriter.Namespace;

    public static RunResult Read(int? exitCode, string trxPath, string output)
    {
        if (exitCode is null || !File.Exists(trxPath))
        {
            return new RunResult(exitCode, Classes: [], Failed: [], Skipped: [], output);
        }

        var run = XElement.Load(trxPath);
        var classById = new Dictionary<string, string>();
        foreach (var test in run.Descendants(Trx + "UnitTest"))
        {
            classById[test.Attribute("id")!.Value] = test.Element(Trx + "TestMethod")!.Attribute("className")!.Value;
        }

        var classes = run.Descendants(Trx + "UnitTestResult")
            .GroupBy(result => classById[result.Attribute("testId")!.Value])
            .OrderBy(results => results.Key, StringComparer.Ordinal)
            .ToList();
        return new RunResult(
            exitCode,
            Classes: [.. classes.Select(results => results.Key)],
            Failed: [.. classes.Where(results => results.Any(IsFailure)).Select(results => results.Key)],
            Skipped: [.. classes.Where(results => results.Any(IsUnchanged)).Select(results => results.Key)],
            output
        );
    }

    private static bool IsFailure(XElement result) => result.Attribute("outcome")!.Value == "Failed";

    private static bool IsUnchanged(XElement result) => result.Value.Contains(SkipMessage, StringComparison.Ordinal);
}
