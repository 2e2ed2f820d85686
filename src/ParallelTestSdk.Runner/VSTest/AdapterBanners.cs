using System.Text.RegularExpressions;
using ParallelTestSdk.Runner.VSTest.Wire;

namespace ParallelTestSdk.Runner.VSTest;

/// <summary>
/// An adapter announces itself and its steps in every host. This lets each such message through once, as in a plain
/// run. Tests' own output comes in the same kind of message, so only the known texts are held back.
/// </summary>
internal sealed partial class AdapterBanners
{
    private readonly HashSet<string> shown = [];
    private Message? farewell;

    /// <summary>The last host's message that it has finished, which is true of the run only at its end.</summary>
    public Message? Farewell
    {
        get
        {
            lock (shown)
            {
                return farewell;
            }
        }
    }

    /// <summary>Whether a log message is NUnit's count of its host's tests, which reads as that of the run.</summary>
    public static bool CountsTests(Message message) =>
        message.ReadLog() is (Message.InformationLevel, var text)
        && text.StartsWith("   NUnit3TestExecutor discovered ", StringComparison.Ordinal);

    /// <param name="text">That of <paramref name="message"/>, which is at the information level.</param>
    public bool ShowsNow(Message message, string text)
    {
        var banner = Banner().Match(text);
        if (!banner.Success)
        {
            return true;
        }

        lock (shown)
        {
            if (banner.Groups["end"].Success)
            {
                farewell = message;
                return false;
            }

            return shown.Add(banner.Groups["step"].Value);
        }
    }

    /// <summary>
    /// A step is what stays the same from host to host. MSTest translates its line, but for the scope at its end.
    /// </summary>
    [GeneratedRegex(
        """
            \A(
              \[xUnit\.net\ [\d:.]+\]\ (
                (?<step>xUnit\.net\ VSTest\ Adapter)\ v.*
                | \ \ (?<step>Discovering|Discovered|Starting):\ .*
                | \ \ (?<end>Finished):\ .*
              )
              | NUnit\ Adapter\ [\d.]+:\ Test\ execution\ ((?<step>started)|(?<end>complete).*)
              | (?<step>Running)\ (all|selected)\ tests\ in\ .*\.(dll|exe)
              | (?>.*?\.(dll|exe)).*(?<step>(Class|Method)Level)\)
            )\z
            """,
        RegexOptions.IgnorePatternWhitespace | RegexOptions.ExplicitCapture
    )]
    private static partial Regex Banner();
}
