using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.Reports;

/// <summary>What a run has to say when its console has gone: on Ctrl+C, MSBuild kills vstest.console with its loggers.</summary>
internal sealed class CancelSummary
{
    private readonly List<string> faults = [];
    private readonly List<string> failed = [];
    private int passed;

    public string Text =>
        string.Concat(
            faults
                .Prepend(
                    $"{passed} passed and {failed.Count} failed before the run ended{(failed.Count > 0 ? $": {Words.Some(failed, 10)}" : "")}"
                )
                .Select(text => Words.Paragraph(text) + "\n")
        );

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
