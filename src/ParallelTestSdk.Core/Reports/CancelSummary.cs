using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.Reports;

/// <summary>
/// The summary of a run that has lost its console. On Ctrl+C, MSBuild kills vstest.console with its loggers.
/// </summary>
internal sealed class CancelSummary
{
    private const int MaxListed = 10;

    private readonly List<string> faults = [];
    private readonly List<string> failed = [];
    private int passed;

    public string Text
    {
        get
        {
            var names = failed.Count > 0 ? $": {Words.FirstFew(failed, MaxListed)}" : "";
            var counts = $"{passed} passed and {failed.Count} failed before the run ended{names}";
            return string.Concat(faults.Prepend(counts).Select(text => Words.Paragraph(text) + "\n"));
        }
    }

    public void On(RunEvent happened)
    {
        switch (happened)
        {
            case TestFinished { Result.Outcome: Outcome.Passed }:
                passed++;
                break;
            case TestFinished { Result: { Outcome: Outcome.Failed, Test: var test } }:
                failed.Add(test.FullName);
                break;
            case RunFailed fault:
                faults.Add(fault.Text);
                break;
        }
    }
}
