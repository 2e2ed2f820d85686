using System.Text.RegularExpressions;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Runner.VSTest.Wire;

namespace ParallelTestSdk.Runner.VSTest;

/// <summary>
/// Watches a host's messages on their way to vstest.console, where one at the error level fails the run. xUnit
/// announces each failed test with such a message, which must not fail the run if a retry or the quarantine excuses
/// that test.
/// </summary>
/// <param name="mayExcuse">A failure in this batch may still be excused, so announcements are kept back.</param>
/// <param name="mayWiden">
/// A wider selection follows if the host reports nothing. So warnings and errors are kept back until its first result,
/// since they may be about our selection.
/// </param>
internal sealed partial class HostErrors(ConsoleRelay console, bool mayExcuse, bool mayWiden)
{
    private readonly List<Message> keptBack = [];
    private readonly List<string> errors = [];
    private readonly List<string> announcements = [];
    private int failedResults;
    private bool keepsErrorsBack = mayWiden;

    /// <summary>See <see cref="BatchEnd.Refusal"/>. Read it after <see cref="Close"/>.</summary>
    public string? Refusal =>
        keptBack.Select(message => message.ReadError()).FirstOrDefault(error => error is not null);

    public void CountFailures(List<TestResult> results)
    {
        failedResults += results.Count(result => result.Outcome == Outcome.Failed);
        if (results.Count > 0)
        {
            StopKeepingBack();
        }
    }

    public void Forward(Message message)
    {
        var error = message.ReadError();
        var isAnnouncement = error is not null && AnnouncesFailedTest(error);
        if (keepsErrorsBack && !isAnnouncement && IsWarningOrError(message))
        {
            keptBack.Add(message);
            return;
        }

        if (isAnnouncement)
        {
            StopKeepingBack();
            announcements.Add(error!);
            if (mayExcuse)
            {
                return;
            }
        }
        else if (error is not null)
        {
            errors.Add(error);
        }

        console.Forward(message);
    }

    /// <summary>The host has started a test or has died, so its errors are not about our selection.</summary>
    public void StopKeepingBack()
    {
        keepsErrorsBack = false;
        foreach (var message in keptBack)
        {
            Forward(message);
        }

        keptBack.Clear();
    }

    /// <param name="completed">False after a crash, when the ledger accounts for the results that were lost.</param>
    /// <returns>The errors outside any test.</returns>
    public List<string> Close(bool completed)
    {
        if (completed && announcements.Count > failedResults)
        {
            var error =
                $"xUnit announced {Words.Count(announcements.Count, "failure")} "
                + $"but gave the results of {failedResults}: {Words.FirstFew(announcements)}";
            errors.Add(error);

            // Otherwise the announcements were forwarded, and have failed the run already.
            if (mayExcuse)
            {
                console.Fail(error);
            }
        }

        return errors;
    }

    private static bool IsWarningOrError(Message message) =>
        message.Type == Message.Log && message.ReadLog().Level > Message.InformationLevel;

    private static bool AnnouncesFailedTest(string error) =>
        error.EndsWith("[FAIL]", StringComparison.Ordinal) && XunitPrefix().IsMatch(error);

    [GeneratedRegex(@"^\[xUnit\.net [\d:.]+\] ")]
    private static partial Regex XunitPrefix();
}
