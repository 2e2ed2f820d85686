using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.RedRuns;
using ParallelTestSdk.Core.Replay;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Tool.Diagnose.Remedies;
using ParallelTestSdk.Tool.Diagnose.Suite;

namespace ParallelTestSdk.Tool.Diagnose;

/// <summary>Diagnoses the failures of one run: together where they may have one cause, and else one by one.</summary>
/// <param name="diagnose">Finds why one test failed.</param>
/// <param name="saveReplay">Saves a script under a name, and returns the command that runs it.</param>
internal sealed class RunDiagnosis(
    IReadOnlyList<TestOccurrence> failures,
    SuiteDiagnosis suite,
    Func<TestOccurrence, Finding> diagnose,
    Func<string, ReplayScript, string> saveReplay,
    Action<string> print
)
{
    private readonly bool isSharded = failures[0].Run.Hosts.DistinctBy(host => host.Worker).Count() > 1;

    /// <summary>The failures that have not been looked at yet.</summary>
    public List<TestOccurrence> Remaining { get; } = [.. failures];

    public int Explained { get; private set; }

    /// <summary>The time is up, or the user has interrupted.</summary>
    public bool StopsCommand { get; private set; }

    /// <param name="workerOffset">That of the failed run.</param>
    public void Run(int workerOffset)
    {
        var hasSigns = Remaining.Exists(failure => CollisionSigns.In(failure.Test.Message) != CollisionSign.None);
        if (isSharded && (hasSigns || Remaining.Count >= SuiteDiagnosis.Many))
        {
            print($"{Words.Classes(Remaining.Count)} failed beside other workers. {TrialText.Describe(Remaining[0])}");
            ExplainTogether(suite.ExplainCollisions);
            ExplainTogether(suite.ExplainFailuresAlone);
            print("");
        }

        while (Remaining.Count > 0 && !StopsCommand)
        {
            var failure = Remaining[0];
            var message = Diagnoser.FirstLine(failure.Test.Message);
            print($"{Words.Safe(failure.Test.Name)} failed on worker {failure.Host.Worker + workerOffset}: {message}");
            ExplainOne(failure);
            print("");
        }
    }

    private void ExplainTogether(Func<IReadOnlyList<TestOccurrence>, List<TestOccurrence>> explain)
    {
        if (StopsCommand || Remaining.Count == 0)
        {
            return;
        }

        try
        {
            MarkExplained(explain([.. Remaining]));
        }
        catch (ExperimentException stop)
        {
            print(OutputLine.Safe(stop.Message));
            StopsCommand = stop.StopsCommand;
        }
    }

    private void MarkExplained(List<TestOccurrence> explained) => Explained += Remaining.RemoveAll(explained.Contains);

    private void ExplainOne(TestOccurrence failure)
    {
        var finding = diagnose(failure);
        StopsCommand = finding.StopsCommand;
        var text = new FindingText(failure, finding);
        var command = finding.Reproduction is { } replay ? saveReplay(failure.Class.Name, replay) : null;
        if (finding.NeedsSeveralClasses && isSharded)
        {
            // Its finding would call it broken.
            ExplainTogether(suite.ExplainFailuresAlone);
        }

        if (Remaining.Contains(failure))
        {
            text.Evidence(command).ForEach(print);
            ExplainClassesLike(finding);
        }

        if (Remaining.Contains(failure))
        {
            Advise(failure, finding, text);
            Remaining.Remove(failure);
            Explained += finding.Cause == FailureCause.Unknown ? 0 : 1;
        }
    }

    /// <summary>A pair of classes may be only the first of many that share the same thing.</summary>
    private void ExplainClassesLike(Finding finding)
    {
        if (isSharded && finding.Cause is FailureCause.RaceBetweenWorkers or FailureCause.PollutedByEarlierHost)
        {
            ExplainTogether(suite.ExplainCollisions);
        }
        else if (isSharded && finding.Cause == FailureCause.NeedsEarlierClass)
        {
            ExplainTogether(suite.ExplainFailuresAlone);
        }
    }

    private void Advise(TestOccurrence failure, Finding finding, FindingText text)
    {
        if (text.Group is not { } group)
        {
            text.OtherAdvice().ForEach(print);
            return;
        }

        var trial = suite.TryGroups([group], [failure]);
        List<string> lines = [.. trial.Lines.Instructions("To avoid it"), .. trial.Report(), .. text.OtherAdvice()];
        lines.ForEach(print);

        // One class that leaves something behind may have failed many.
        var mended = Remaining.FindAll(other =>
            other != failure
            && group.Rule == GroupRule.Alone
            && trial.Result is { Fault: null } result
            && !result.HasFailed(other.Class.Name)
            && other.EarlierInHost.Any(earlier => earlier.Name == finding.Culprit)
        );
        if (mended.Count > 0)
        {
            var names = Words.FirstFew(mended.ConvertAll(other => other.Class.Name));
            print($"That also mends {Words.Classes(mended.Count)} that failed after it: {names}.");
            MarkExplained(mended);
        }
    }
}
