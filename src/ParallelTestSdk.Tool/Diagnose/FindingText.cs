using System.Globalization;
using System.Security;
using ParallelTestSdk.Core.Replay;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Tool.Diagnose;

/// <summary>A finding as the user reads it: the cause, the evidence, and the setting that avoids the failure.</summary>
internal sealed class FindingText(TestOccurrence failure, Finding finding)
{
    private static readonly string[] PortWords =
    [
        "address already in use",
        "only one usage of each socket address",
        "AddressInUse",
        "SocketException",
        "failed to bind",
    ];
    private static readonly string[] FileWords =
    [
        "used by another process",
        "IOException",
        "database is locked",
        "could not find file",
        "already exists",
    ];

    private string Culprit => Words.Safe(finding.Culprit ?? "");

    private string AloneRuns =>
        $"alone it {(finding.Alone.Seen > 0 ? $"failed {finding.Alone.Seen}" : $"passed {finding.Alone.Runs}")} of {finding.Alone.Runs}";

    /// <param name="command">What runs the finding's reproduction, if it has one.</param>
    public IEnumerable<string> Lines(string? command) =>
        [
            Verdict(),
            .. finding.Remarks.Select(remark => Words.Safe(remark, 2000)),
            .. command is null ? [] : new[] { "To reproduce it:", $"  {command}" },
            .. Remedy(),
        ];

    /// <summary>Text for an attribute of a project file, which is XML that MSBuild then expands.</summary>
    private static string Attribute(string text) =>
        SecurityElement.Escape(
            string.Concat(
                Words
                    .Safe(text, 2000)
                    .Select(character => "%$@".Contains(character) ? $"%{(int)character:X2}" : character.ToString())
            )
        );

    private string Verdict()
    {
        var evidence = $"({finding.Effect.Seen} of {Words.Count(finding.Effect.Runs, "run")}; {AloneRuns})";
        return finding.Cause switch
        {
            Cause.Broken =>
                $"It fails alone ({finding.Alone.Seen} of {Words.Count(finding.Alone.Runs, "run")}): it is broken, or depends on something outside the tests, such as what the failed run left on disk.",
            Cause.OwnClass =>
                $"It fails with the other tests of its class ({finding.Alone.Seen} of {Words.Count(finding.Alone.Runs, "run")}), and passes without them ({finding.Effect.Seen} of {finding.Effect.Runs}).",
            Cause.Needs => $"It needs {Culprit} before it in the same host: then it passes {evidence}.",
            Cause.After =>
                $"It fails after {Culprit} in the same host {evidence}. That class leaves something in the process, such as a static field.",
            Cause.Threads => $"It fails while {Culprit} runs on another thread of the same host {evidence}.",
            Cause.Beside =>
                $"It fails beside {Culprit} in another worker {evidence}. The two share something outside the process.",
            Cause.Leftover =>
                $"It fails after {Culprit} has run in an earlier host {evidence}. That class leaves something outside the process, such as a file or rows.",
            Cause.Random => string.Create(
                CultureInfo.InvariantCulture,
                $"It fails at random: {finding.Alone.Seen} of {Words.Count(finding.Alone.Runs, "run")} alone ({100.0 * finding.Alone.Seen / finding.Alone.Runs:0}%)."
            ),
            _ => $"Could not tell why{(finding.Alone.Runs > 0 ? $"; {AloneRuns}" : "")}.",
        };
    }

    private IEnumerable<string> Remedy()
    {
        const string AddThis = "To avoid it, add to an ItemGroup of the project:";
        var both = $"{finding.Culprit};{failure.Class.Name}";
        return finding.Cause switch
        {
            Cause.Needs => [AddThis, Group(both, "Together=\"true\"")],
            Cause.After or Cause.Leftover => [AddThis, Group(finding.Culprit!, "Alone=\"true\"")],
            Cause.Threads => [AddThis, Group(both, "MaxAtOnce=\"1\"")],
            Cause.Beside => [AddThis, Group(both, "MaxAtOnce=\"1\""), .. OwnResource()],
            Cause.Random =>
            [
                "To avoid it until it is mended, add to a PropertyGroup of the project:",
                $"  <ParallelRetries>{Retries()}</ParallelRetries>",
            ],
            Cause.Broken or Cause.OwnClass =>
            [
                "No setting avoids it. The quarantine list keeps it from failing runs until it is mended.",
            ],
            _ => [],
        };
    }

    private string Group(string match, string rule) =>
        $"  <ParallelGroup Include=\"{string.Concat(finding.Culprit!.Split('.')[^1].Where(char.IsLetterOrDigit))}\" Match=\"{Attribute(match)}\" {rule} />";

    /// <summary>The message is only a hint of what is shared, so the group, which holds either way, comes first.</summary>
    private IEnumerable<string> OwnResource()
    {
        bool Mentions(string[] words) =>
            Array.Exists(words, word =>
                failure.Test.Message?.Contains(word, StringComparison.OrdinalIgnoreCase) == true
            );
        var (what, name, value) =
            Mentions(PortWords) ? ("port", "TEST_PORT", "{port}")
            : Mentions(FileWords) ? ("folder", "TEST_FOLDER", "{temp}")
            : ("database, file or port", "TEST_RESOURCE", "tests_{worker}");
        return
        [
            $"Or give each worker its own {what}, and have the tests read the variable:",
            $"  <ParallelEnv Include=\"{name}\" Value=\"{value}\" />",
        ];
    }

    /// <summary>Enough that all attempts fail in fewer than one run of a hundred.</summary>
    private int Retries() =>
        Math.Clamp(
            (int)Math.Ceiling((Math.Log(0.01) / Math.Log((double)finding.Alone.Seen / finding.Alone.Runs)) - 1e-9) - 1,
            1,
            10
        );
}
