using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Core.Mtp;
using ParallelTestSdk.Core.Timing;
using ParallelTestSdk.Runner.Processes;
using ParallelTestSdk.Runner.Running;
using ParallelTestSdk.Runner.VSTest.Selectors;

namespace ParallelTestSdk.Runner.Mtp;

/// <summary>Runs one batch in a process of the test application.</summary>
/// <param name="start">Starts the process, for a host that was not booted ahead.</param>
/// <param name="currentSelector">It changes when discovery ends, which may be after this host has started.</param>
/// <param name="currentRecall">It is known only after discovery too.</param>
/// <param name="settings">Null for a framework that has no run settings.</param>
/// <param name="trx">The front writes a TRX file.</param>
internal sealed class MtpHost(
    MtpSession session,
    Action start,
    Func<MtpSelector> currentSelector,
    Func<SuiteRecall?> currentRecall,
    MtpSettings? settings,
    bool trx,
    FrontRelay front
) : ITestHost
{
    private readonly RecallChannel recallChannel = new(session.Files.Journal);

    public bool HasExited => session.Process.HasExited;

    public BatchEnd Run(Batch batch, Action<IReadOnlyList<TestResult>> report)
    {
        var selector = currentSelector();
        var (job, share) = selector.Select(batch.AsSelected());
        LogSelection(batch, job, share);
        settings?.Write(session.Files.RunSettings, share.WithSettings(batch.Settings));
        recallChannel.Open(batch.MayRecall ? currentRecall()?.Offer(batch.Tests) : null);
        session.Give(job with { Serial = batch.Serial, Trx = trx });
        if (!session.Process.IsStarted)
        {
            start();
        }

        IdentifyMtpTest identify = selector.Identify;
        foreach (var frames in session.FollowFrames())
        {
            report(ForwardDataAndReadResults(frames, identify));
        }

        recallChannel.Close();
        var lingered = false;
        if (session.IsClosed)
        {
            lingered = !session.Process.Close();
        }

        var death = lingered || session.ExitedNormally() ? null : session.Process.EndAndDescribeDeath();
        return new BatchEnd(death, FollowJournal().Read())
        {
            JournalIsExact = batch.Careful || selector.ReportsOnTestThread,
            InnerDeath = death is null ? session.Failure : null,
            Lingered = lingered,
        };
    }

    public JournalReader FollowJournal() => new(session.Files.Journal, currentSelector().IdentifyInJournal);

    public IReadOnlyCollection<string> GiveBack(IReadOnlyCollection<string> classes) => recallChannel.GiveBack(classes);

    public void Kill(string because) => session.Process.Kill(because);

    public void Dispose()
    {
        recallChannel.Close();
        session.Dispose();
    }

    private List<TestResult> ForwardDataAndReadResults(List<MtpFrame> frames, IdentifyMtpTest identify)
    {
        var results = new List<TestResult>(frames.Count);
        foreach (var frame in frames)
        {
            if (frame.Kind == MtpFrameKind.Data)
            {
                front.Forward(frame.Body);
            }
            else if (frame.Kind == MtpFrameKind.Result)
            {
                results.Add(MtpResults.Read(frame.Body, identify));
            }
        }

        return results;
    }

    private void LogSelection(Batch batch, MtpJob job, Share share)
    {
        if (DiagnosticLog.IsOn)
        {
            var selection =
                job.Uids.Count > 0
                    ? $"{job.Uids.Count} ids and {job.WholeMethods.Count} whole methods"
                    : share.DescribeSelection();
            DiagnosticLog.Write($"{session.Name} selects batch {batch.Id} with {selection}");
        }
    }
}
