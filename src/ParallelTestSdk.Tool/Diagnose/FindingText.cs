using System.Globalization;
using ParallelTestSdk.Core.Replay;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Tool.Diagnose.Remedies;

namespace ParallelTestSdk.Tool.Diagnose;

/// <summary>A finding as the user reads it: the cause, the evidence, and the setting that avoids the failure.</summary>
internal sealed class FindingText(TestOccurrence failure, Finding finding)
{
    private const int MaxRetries = 10;

    /// <summary>The retries that are suggested leave at most one run in a hundred failing.</summary>
    private const double MaxChanceOfAllAttemptsFailing = 0.01;

    /// <summary>The group that avoids the failure, or null if none does.</summary>
    public GroupRemedy? Group
    {
        get
        {
            var culprit = finding.Culprit ?? "";
            var name = culprit.Split('.')[^1];
            return finding.Cause switch
            {
                FailureCause.NeedsEarlierClass => new(name, GroupRule.Together, [culprit, failure.Class.Name]),
                FailureCause.PollutedInHost or FailureCause.PollutedByEarlierHost => new(
                    name,
                    GroupRule.Alone,
                    [culprit]
                ),
                FailureCause.RaceBetweenThreads or FailureCause.RaceBetweenWorkers => new(
                    name,
                    GroupRule.OneAtOnce,
                    [culprit, failure.Class.Name]
                ),
                _ => null,
            };
        }
    }

    private Rate FailsAlone => finding.FailsAlone;

    private string OutcomesAlone =>
        FailsAlone.Never
            ? $"alone it passed {FailsAlone.Runs} of {FailsAlone.Runs}"
            : $"alone it failed {FailsAlone.Hits} of {FailsAlone.Runs}";

    /// <param name="command">What runs the finding's reproduction, if it has one.</param>
    public List<string> Evidence(string? command)
    {
        List<string> lines = [Verdict(), .. finding.Remarks.Select(OutputLine.Safe)];
        if (command is not null)
        {
            lines.Add("To reproduce it:");
            lines.Add($"  {command}");
        }

        return lines;
    }

    /// <summary>What helps beside <see cref="Group"/>, or in its place.</summary>
    public List<string> OtherAdvice() =>
        finding.Cause switch
        {
            FailureCause.RaceBetweenWorkers =>
            [
                "What they share was not seen. If it is a database, file or port, give each worker its own, "
                    + "and have the tests read the variable (not tried):",
                $"  {ProjectLines.Variable("TEST_RESOURCE", "tests_{worker}")}",
            ],
            FailureCause.Random =>
            [
                "To avoid it until it is mended, add to a PropertyGroup of the project (not tried):",
                $"  <ParallelRetries>{RetriesNeeded()}</ParallelRetries>",
            ],
            FailureCause.Broken or FailureCause.OwnClass =>
            [
                "No setting avoids it. The quarantine list keeps it from failing runs until it is mended.",
            ],
            _ => [],
        };

    private static string InWords(Rate rate) => $"{rate.Hits} of {Words.Count(rate.Runs, "run")}";

    private string Verdict()
    {
        var culprit = Words.Safe(finding.Culprit ?? "");
        var evidence = $"({InWords(finding.Effect)}; {OutcomesAlone})";
        switch (finding.Cause)
        {
            case FailureCause.Broken:
                return $"It fails alone ({InWords(FailsAlone)}): it is broken, "
                    + "or depends on something outside the tests, such as what the failed run left on disk.";
            case FailureCause.OwnClass:
                return $"It fails with the other tests of its class ({InWords(FailsAlone)}), "
                    + $"and passes without them ({finding.Effect.Hits} of {finding.Effect.Runs}).";
            case FailureCause.NeedsEarlierClass:
                return $"It needs {culprit} before it in the same host: then it passes {evidence}.";
            case FailureCause.PollutedInHost:
                return $"It fails after {culprit} in the same host {evidence}. "
                    + "That class leaves something in the process, such as a static field.";
            case FailureCause.RaceBetweenThreads:
                return $"It fails while {culprit} runs on another thread of the same host {evidence}.";
            case FailureCause.RaceBetweenWorkers:
                return $"It fails beside {culprit} in another worker {evidence}. "
                    + "The two share something outside the process.";
            case FailureCause.PollutedByEarlierHost:
                return $"It fails after {culprit} has run in an earlier host {evidence}. "
                    + "That class leaves something outside the process, such as a file or rows.";
            case FailureCause.Random:
                var percent = (100.0 * FailsAlone.Hits / FailsAlone.Runs).ToString("0", CultureInfo.InvariantCulture);
                return $"It fails at random: {InWords(FailsAlone)} alone ({percent}%).";
            default:
                return FailsAlone.Runs > 0 ? $"Could not tell why; {OutcomesAlone}." : "Could not tell why.";
        }
    }

    private int RetriesNeeded()
    {
        // Keeps a whole number that is off by a rounding error from being rounded up.
        const double Tolerance = 1e-9;
        var exactAttempts = Math.Log(MaxChanceOfAllAttemptsFailing) / Math.Log(FailsAlone.Fraction);
        var attempts = (int)Math.Ceiling(exactAttempts - Tolerance);
        return Math.Clamp(attempts - 1, 1, MaxRetries);
    }
}
