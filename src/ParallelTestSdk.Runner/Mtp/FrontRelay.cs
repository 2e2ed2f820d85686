using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Runner.VSTest.Selectors;

namespace ParallelTestSdk.Runner.Mtp;

/// <summary>Gives the run's final results to the bridge in the application that <c>dotnet test</c> started.</summary>
/// <param name="pending">Buffered: what is written goes out with the next flush.</param>
internal sealed class FrontRelay(Stream pending)
{
    private readonly object gate = new();
    private bool failed;
    private bool gone;

    /// <summary>Takes a line for the user's console.</summary>
    public Action<string> Print { get; set; } = Console.Error.WriteLine;

    public int WorkerOffset { get; set; }

    /// <summary>How many tests MTP is to count at the least, for a run that is right to run few or none. MTP counts no skipped test.</summary>
    public int CountsAsRun { get; set; }

    public void On(RunEvent happened)
    {
        switch (happened)
        {
            case TestFinished test:
                CountsAsRun -= test.Result.Outcome == Outcome.Skipped && CountsAsRun > 1 ? 1 : 0;
                Send(MtpFrames.Result, fields => Write(fields, test));
                break;
            case RunFailed failure:
                // The .NET 10 SDK drops the message of a failed session, so it goes out with our other lines.
                failed = true;
                Print(
                    Words.Prefix
                        + string.Join(
                            '\n',
                            failure.Text.ReplaceLineEndings("\n").Split('\n').Select(line => Words.Safe(line, 2000))
                        )
                );
                break;
        }
    }

    /// <summary>Passes on what a host published beside its results, such as a file of its session.</summary>
    public void Forward(byte[] data) => Send(MtpFrames.Data, fields => fields.Write(data));

    /// <summary>Has the application run its tests itself.</summary>
    public void StepAside(string why)
    {
        Print($"{Words.Prefix}running plainly: {Words.Safe(why, 2000)}");
        Send(MtpFrames.WhyNot, _ => { });
    }

    public void Flush() => Guarded(pending.Flush);

    /// <summary>The last word, after which the application may exit at once.</summary>
    public void Complete()
    {
        Send(MtpFrames.End, fields =>
        {
            fields.WriteText(failed ? "The run has failed for the reason that ParallelTestSdk has printed." : "");
            fields.Write(CountsAsRun);
        });
        Flush();
    }

    private void Write(BinaryWriter fields, TestFinished finished)
    {
        var (result, test) = (finished.Result, finished.Result.Test);
        var node = result.Payload.IsEmpty ? default : MtpFrames.NodeOf(result.Payload);
        fields.Write((byte)result.Outcome);
        fields.WriteText(finished is { Earlier.Count: 0, Notes.Count: 0 } ? "" : finished.History(WorkerOffset));
        fields.Write(!node.IsEmpty);
        if (node.IsEmpty)
        {
            var method = test.Method.StartsWith($"{test.Class}.", StringComparison.Ordinal)
                ? test.Method[(test.Class.Length + 1)..]
                : test.Method;
            fields.WriteTexts([
                test.Key,
                (test as NUnitTest)?.ShortName ?? test.Name,
                test.Class,
                method,
                result.Message,
            ]);
            fields.Write(result.Seconds);
        }
        else
        {
            fields.Write(node.Span);
        }
    }

    private void Send(char kind, Action<BinaryWriter> write)
    {
        using var body = new MemoryStream();
        using var fields = new BinaryWriter(body);
        write(fields);
        Guarded(() =>
        {
            pending.Write([(byte)kind, .. BitConverter.GetBytes((int)body.Length)]);
            body.WriteTo(pending);
        });
    }

    private void Guarded(Action write)
    {
        lock (gate)
        {
            try
            {
                if (!gone)
                {
                    write();
                }
            }
            catch (IOException)
            {
                // The application has gone, which cancels the run; its teardowns and reports are still to come.
                gone = true;
            }
        }
    }
}
