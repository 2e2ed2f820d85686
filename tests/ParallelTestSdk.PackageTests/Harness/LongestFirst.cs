using Xunit.Abstractions;

[assembly: TestCollectionOrderer("ParallelTestSdk.PackageTests.Harness.LongestFirst", "ParallelTestSdk.PackageTests")]

namespace ParallelTestSdk.PackageTests.Harness;

/// <summary>
/// Starts the long classes first. A class's tests run one after another, so a long class that starts late would keep
/// the run going on one thread.
/// </summary>
public sealed class LongestFirst : ITestCollectionOrderer
{
    /// <summary>The classes that take about a minute or more, longest first.</summary>
    private static readonly Type[] LongClasses =
    [
        typeof(DiagnoseTests),
        typeof(ParityTests),
        typeof(FaultTests),
        typeof(FilterTests),
        typeof(CancelTests),
        typeof(Impact.FrameworkTests),
        typeof(SharedQueueTests),
        typeof(MtpRunTests),
        typeof(RetryTests),
        typeof(MtpSelectionTests),
        typeof(CiWorkflowTests),
        typeof(NUnitSelectionTests),
        typeof(ToolRoundTripTests),
        typeof(Impact.SuiteKindTests),
        typeof(Impact.ReceiptTests),
        typeof(Impact.RunEverythingTests),
        typeof(SettingsTests),
        typeof(CoverageTests),
        typeof(FSharpTests),
        typeof(PostgresTests),
        typeof(RecipeTests),
        typeof(HostReportTests),
        typeof(Upstream.HangTimerTests),
        typeof(OrderAndStopTests),
        typeof(RuntimeLogTests),
        typeof(MarkerTests),
        typeof(MtpToolTests),
        typeof(EveryShellTests),
        typeof(QuarantineTests),
        typeof(AutoTests),
        typeof(IsolationTests),
    ];

    public IEnumerable<ITestCollection> OrderTestCollections(IEnumerable<ITestCollection> testCollections) =>
        testCollections.OrderBy(Rank).ThenBy(collection => collection.DisplayName, StringComparer.Ordinal);

    private static int Rank(ITestCollection collection)
    {
        var index = Array.FindIndex(LongClasses, type => collection.DisplayName == $"Test collection for {type}");
        return index >= 0 ? index : LongClasses.Length;
    }
}
