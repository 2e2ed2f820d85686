using System.Text;
using System.Text.RegularExpressions;

namespace ParallelTestSdk.Tool.Watch;

/// <summary>
/// Takes the lines of a round's <c>dotnet test</c>. It holds them back while the round is parked, and leaves out the
/// platform's lines for skipped tests, which would be most of the suite.
/// </summary>
internal sealed partial class RoundOutput : TextWriter
{
    private readonly object gate = new();
    private readonly List<string> held = [];
    private Action<string>? print;
    private bool isInSkippedTest;

    public override Encoding Encoding => Encoding.UTF8;

    /// <summary>Hands over the lines so far, and all that follow.</summary>
    public void SendTo(Action<string> target)
    {
        lock (gate)
        {
            print = target;
            held.ForEach(target);
            held.Clear();
        }
    }

    public override void WriteLine(string? value)
    {
        lock (gate)
        {
            if (value is not null && !IsOfSkippedTest(value))
            {
                (print ?? held.Add)(value);
            }
        }
    }

    [GeneratedRegex(@"^  Skipped \S")]
    private static partial Regex SkippedUnderVSTest();

    [GeneratedRegex(@"^skipped \S")]
    private static partial Regex SkippedUnderMtp();

    /// <summary>Microsoft.Testing.Platform adds indented lines with the reason and the assembly.</summary>
    private bool IsOfSkippedTest(string line)
    {
        isInSkippedTest = SkippedUnderMtp().IsMatch(line) || (isInSkippedTest && line.StartsWith(' '));
        return isInSkippedTest || SkippedUnderVSTest().IsMatch(line);
    }
}
