using ParallelTestSdk.Core.Discovery;

namespace ParallelTestSdk.Core.SavedRuns;

/// <summary>The word for each outcome, in a saved run and in the reports.</summary>
internal static class OutcomeWords
{
    public static string Of(Outcome outcome) =>
        outcome switch
        {
            Outcome.Passed => "passed",
            Outcome.Failed => "failed",
            _ => "skipped",
        };

    public static Outcome Parse(string word) =>
        word switch
        {
            "passed" => Outcome.Passed,
            "failed" => Outcome.Failed,
            "skipped" => Outcome.Skipped,
            _ => throw new InvalidDataException("a test has no known outcome"),
        };
}
