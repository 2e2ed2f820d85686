using System.Text.RegularExpressions;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Runner.VSTest.Wire;

namespace ParallelTestSdk.Runner.VSTest;

/// <summary>
/// A host's messages on their way to vstest.console, where one at the error level fails the run. xUnit gives one for
/// each failed test, which must not do so once a retry or the quarantine has excused that test.
/// </summary>
internal sealed partial class HostErrors(ConsoleRelay console, bool mayExcuse)
{
    private readonly List<string> errors = [];
    private readonly List<string> announced = [];
    private int failures;

    public void Saw(List<TestResult> results) => failures += results.Count(result => result.Outcome == Outcome.Failed);

    public void Pass(Message message)
    {
        var announces = false;
        if (message.Type == Message.Log && message.ReadLog() is (2, var text))
        {
            announces = text.EndsWith("[FAIL]", StringComparison.Ordinal) && XunitPrefix().IsMatch(text);
            (announces ? announced : errors).Add(text);
        }

        if (!announces || !mayExcuse)
        {
            console.Forward(message);
        }
    }

    /// <param name="completed">After a crash, the ledger accounts for the results that were lost.</param>
    /// <returns>The errors outside any test.</returns>
    public List<string> Close(bool completed)
    {
        if (completed && announced.Count > failures)
        {
            errors.Add(
                $"xUnit announced {Words.Count(announced.Count, "failure")} but gave the results of {failures}: {Words.Some(announced)}"
            );
            if (mayExcuse)
            {
                console.Fail(errors[^1]);
            }
        }

        return errors;
    }

    [GeneratedRegex(@"^\[xUnit\.net [\d:.]+\] ")]
    private static partial Regex XunitPrefix();
}
