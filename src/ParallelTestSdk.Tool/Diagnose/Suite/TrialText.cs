using ParallelTestSdk.Core.Replay;
using ParallelTestSdk.Core.Reports;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Tool.Diagnose.Suite;

/// <summary>The outcome of trying a remedy, in words.</summary>
internal static class TrialText
{
    /// <param name="failures">Those that the remedy should have avoided.</param>
    /// <returns>Null if there are none, and nothing else failed the run.</returns>
    public static string? WhyItFailed(SuiteResult result, IReadOnlyList<TestOccurrence> failures)
    {
        if (result.Fault is not null)
        {
            return OneLine(result.Fault);
        }

        return failures.Count > 0 ? Describe(failures[0]) : null;
    }

    public static string Success(SuiteResult result)
    {
        var seconds = Duration.Format(result.Seconds);
        if (result.Failures.Count == 0)
        {
            return $"{Words.Count(result.Run.Occurrences.Count(), "test")} ran and none failed, in {seconds}.";
        }

        var others = Words.FirstFew(result.Failures.ConvertAll(failure => failure.Class.Name));
        return $"these classes passed, in a run of {seconds}. Others still failed: {others}.";
    }

    public static string Describe(TestOccurrence failure) =>
        $"{Words.Safe(failure.Test.Name)} failed: {OneLine(failure.Test.Message)}";

    /// <summary>A message may repeat the connection string that an experiment gave the tests.</summary>
    private static string OneLine(string? message) => Words.Safe(Passwords.HideInPlace(FailureText.OneLine(message)));
}
