using ParallelTestSdk.Core.Discovery;

namespace ParallelTestSdk.Core.Dispatch;

/// <summary>A failed result that is held back, because another attempt may replace it.</summary>
/// <param name="Tests">The tests that must run to try it again.</param>
/// <param name="Final">What is reported if no other attempt comes.</param>
internal sealed record Failure(
    ResultSlot Slot,
    IReadOnlyList<TestEntry> Tests,
    TestFinished Final,
    HandlerVerdict Verdict
)
{
    public int Attempt => Final.Earlier.Count + 1;

    /// <summary>The failed rows of a method with generated names share one list of tests, which is read once.</summary>
    public static IEnumerable<TestEntry> TestsOf(IEnumerable<Failure> failures) =>
        failures.Select(failure => failure.Tests).Distinct().SelectMany(tests => tests);
}
