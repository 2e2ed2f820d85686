using System.Globalization;
using ParallelTestSdk.Core.Replay;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Tool.Diagnose;

/// <summary>A finding as the user reads it: the cause, the evidence, and the setting that avoids the failure.</summary>
internal sealed class FindingText(TestOccurrence failure, Finding finding)
{
    private const int MaxRetries = 10;

    /// <summary>The retries that are suggested leave at most one run in a hundred failing.</summary>
    private const double MaxChanceOfAllAttemptsFailing = 0.01;

    private static readonly string[] SignsOfASharedPort =
    [
        "address already in use",
        "only one usage of each socket address",
        "AddressInUse",
        "SocketException",
        "failed to bind",
    ];
    private static readonly string[] SignsOfASharedFile =
    [
        "used by another process",
        "IOException",
        "database is locked",
        "could not find file",
        "already exists",
    ];

    private Rate FailsAlone => finding.FailsAlone;

    private string OutcomesAlone =>
        FailsAlone.Never
            ? $"alone it passed {FailsAlone.Runs} of {FailsAlone.Runs}"
            : $"alone it failed {FailsAlone.Hits} of {FailsAlone.Runs}";

    /// <param name="command">What runs the finding's reproduction, if it has one.</param>
    public List<string> Lines(string? command)
    {
        List<string> lines = [Verdict(), .. finding.Remarks.Select(OutputLine.Safe)];
        if (command is not null)
        {
            lines.Add("To reproduce it:");
            lines.Add($"  {command}");
        }

        lines.AddRange(Remedy());
        return lines;
    }

    private static string InWords(Rate rate) => $"{rate.Hits} of {Words.Count(rate.Runs, "run")}";

    private static string[] OwnResourceAdvice(string resource, string variable, string value) =>
        [
            $"Or give each worker its own {resource}, and have the tests read the variable:",
            $"  <ParallelEnv Include=\"{variable}\" Value=\"{value}\" />",
        ];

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

    private string[] Remedy()
    {
        var bothClasses = $"{finding.Culprit};{failure.Class.Name}";
        switch (finding.Cause)
        {
            case FailureCause.NeedsEarlierClass:
                return GroupAdvice(bothClasses, "Together=\"true\"");
            case FailureCause.PollutedInHost or FailureCause.PollutedByEarlierHost:
                return GroupAdvice(finding.Culprit!, "Alone=\"true\"");
            case FailureCause.RaceBetweenThreads:
                return GroupAdvice(bothClasses, "MaxAtOnce=\"1\"");
            case FailureCause.RaceBetweenWorkers:
                // The message only hints at what is shared, so the group, which helps either way, comes first.
                return [.. GroupAdvice(bothClasses, "MaxAtOnce=\"1\""), .. OwnResourceAdvice()];
            case FailureCause.Random:
                return
                [
                    "To avoid it until it is mended, add to a PropertyGroup of the project:",
                    $"  <ParallelRetries>{RetriesNeeded()}</ParallelRetries>",
                ];
            case FailureCause.Broken or FailureCause.OwnClass:
                return ["No setting avoids it. The quarantine list keeps it from failing runs until it is mended."];
            default:
                return [];
        }
    }

    private string[] GroupAdvice(string classes, string rule)
    {
        var name = string.Concat(finding.Culprit!.Split('.')[^1].Where(char.IsLetterOrDigit));
        var match = MSBuildText.ForAttribute(OutputLine.Safe(classes));
        return
        [
            "To avoid it, add to an ItemGroup of the project:",
            $"  <ParallelGroup Include=\"{name}\" Match=\"{match}\" {rule} />",
        ];
    }

    private string[] OwnResourceAdvice()
    {
        if (MessageHasAny(SignsOfASharedPort))
        {
            return OwnResourceAdvice("port", "TEST_PORT", "{port}");
        }

        if (MessageHasAny(SignsOfASharedFile))
        {
            return OwnResourceAdvice("folder", "TEST_FOLDER", "{temp}");
        }

        return OwnResourceAdvice("database, file or port", "TEST_RESOURCE", "tests_{worker}");
    }

    private bool MessageHasAny(string[] signs)
    {
        var message = failure.Test.Message ?? "";
        return signs.Any(sign => message.Contains(sign, StringComparison.OrdinalIgnoreCase));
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
