using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Core.Mtp;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Runner.VSTest.Selectors;

namespace ParallelTestSdk.Runner.Mtp;

/// <summary>Gives the run's final results to the bridge in the application that <c>dotnet test</c> started.</summary>
/// <param name="front">Buffered: what is written goes out with the next flush.</param>
internal sealed class FrontRelay(Stream front)
{
    private const int MaxLineLength = 2000;

    private readonly object gate = new();
    private bool runFailed;
    private bool testFailed;
    private bool frontHasGone;
    private bool hasUnchanged;
    private int testsToCount;

    /// <summary>Takes a line for the user's console.</summary>
    public Action<string> Print { get; set; } = Console.Error.WriteLine;

    public int WorkerOffset { get; set; }

    /// <summary>
    /// MTP fails a run of too few tests. For a run that is right to run few or none, it is made to count this many.
    /// </summary>
    public int MinTestsToCount { get; set; }

    /// <summary>The framework's own setting to stop at a failure, if it has one.</summary>
    public StopSetting? Stop { get; set; }

    public void On(RunEvent happened)
    {
        switch (happened)
        {
            case TestFinished test:
                // MTP counts no skipped test. But one that ParallelImpact skips stands for a pass.
                if (test.Result.Outcome != Outcome.Skipped || test.Unchanged)
                {
                    testsToCount++;
                }
                else if (MinTestsToCount > 1)
                {
                    MinTestsToCount--;
                }

                hasUnchanged |= test.Unchanged;
                testFailed |= test.Result.Outcome == Outcome.Failed;
                Send(MtpFrameKind.Result, fields => WriteResult(fields, test));
                break;
            case RunFailed failure:
                runFailed |= !IsStopOfFramework(failure);
                PrintFailure(failure.Text);
                break;
        }
    }

    /// <summary>Passes on what a host published beside its results, such as a file of its session.</summary>
    public void Forward(byte[] data) => Send(MtpFrameKind.Data, fields => fields.Write(data));

    /// <summary>Has the application run its tests itself.</summary>
    public void StepAside(string why)
    {
        Print($"{Words.Prefix}running plainly: {Words.Safe(why, MaxLineLength)}");
        Send(MtpFrameKind.WhyNot, _ => { });
    }

    public void Flush() => UnlessFrontHasGone(front.Flush);

    /// <summary>Sends the last frame, after which the application may exit at once.</summary>
    public void Complete()
    {
        Send(MtpFrameKind.End, fields =>
        {
            fields.WriteText(runFailed ? "The run has failed for the reason that ParallelTestSdk has printed." : "");
            fields.Write(Math.Max(MinTestsToCount, hasUnchanged ? testsToCount : 0));
        });
        Flush();
    }

    /// <summary>Such a stop has a plain run's exit code, that of failed tests, and not that of a failed session.</summary>
    private bool IsStopOfFramework(RunFailed failure) =>
        testFailed
        && Stop is { FailsSession: false } stop
        && failure.Text.StartsWith(Dispatcher.FailedFast(stop.Failures), StringComparison.Ordinal);

    /// <summary>The .NET 10 SDK drops the message of a failed session, so it goes out with our other lines.</summary>
    private void PrintFailure(string text)
    {
        var lines = text.ReplaceLineEndings("\n").Split('\n').Select(line => Words.Safe(line, MaxLineLength));
        Print(Words.Prefix + string.Join('\n', lines));
    }

    /// <summary>The bridge's <c>FinalResult</c> reads it.</summary>
    private void WriteResult(BinaryWriter fields, TestFinished finished)
    {
        var result = finished.Result;
        var hasHistory = finished.Earlier.Count > 0 || finished.Notes.Count > 0;
        fields.Write((byte)result.Outcome);
        fields.WriteText(hasHistory ? finished.History(WorkerOffset) : "");

        var hostNode = result.Payload.IsEmpty ? default : MtpResults.NodeOf(result.Payload);
        fields.Write(!hostNode.IsEmpty);
        if (hostNode.IsEmpty)
        {
            WriteFieldsForNewNode(fields, result);
        }
        else
        {
            fields.Write(hostNode.Span);
        }
    }

    private static void WriteFieldsForNewNode(BinaryWriter fields, TestResult result)
    {
        var test = result.Test;
        var name = (test as NUnitTest)?.ShortName ?? test.Name;
        var methodHasClass = test.Method.StartsWith($"{test.Class}.", StringComparison.Ordinal);
        var method = methodHasClass ? test.Method[(test.Class.Length + 1)..] : test.Method;
        fields.WriteTexts([test.Key, name, test.Class, method, result.Message]);
        fields.Write(result.Seconds);
    }

    private void Send(MtpFrameKind kind, Action<BinaryWriter> writeFields) =>
        UnlessFrontHasGone(() => front.WriteFrame(kind, writeFields));

    private void UnlessFrontHasGone(Action write)
    {
        lock (gate)
        {
            if (frontHasGone)
            {
                return;
            }

            try
            {
                write();
            }
            catch (IOException error)
            {
                // The application has gone, which cancels the run. Its teardowns and reports are still to come.
                DiagnosticLog.Swallowed(error);
                frontHasGone = true;
            }
        }
    }
}
