using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Timing;
using ParallelTestSdk.Runner.Running;

namespace ParallelTestSdk.Runner.Mtp;

/// <summary>Runs one batch in a process of the test application.</summary>
/// <param name="start">Starts the process, unless it was booted ahead.</param>
/// <param name="selector">It changes when discovery ends, which may be after this host has started.</param>
internal sealed class MtpHost(
    MtpSession session,
    Action start,
    Func<MtpSelector> selector,
    MtpSettings? settings,
    bool trx,
    FrontRelay front
) : ITestHost
{
    public bool HasExited => session.HasExited;

    public BatchEnd Run(Batch batch, Action<IReadOnlyList<TestResult>> report)
    {
        var chosen = selector();
        var (job, share) = chosen.Select(batch);
        settings?.Write(session.SettingsPath, share);
        session.Give(job with { Serial = batch.Serial, Trx = trx });
        if (!session.IsStarted)
        {
            start();
        }

        foreach (var frames in session.Follow())
        {
            frames.FindAll(frame => frame.Kind == MtpFrames.Data).ForEach(frame => front.Forward(frame.Body));
            report(
                frames
                    .FindAll(frame => frame.Kind == MtpFrames.Result)
                    .ConvertAll(frame => MtpFrames.ReadResult(frame.Body, chosen.Identify))
            );
        }

        var lingered = session.Closing is not null && !session.Close();
        var death = lingered || session.ExitedWell() ? null : session.Death();
        return new(death, FollowJournal().Read())
        {
            JournalIsExact = batch.Careful || chosen.ReportsInStep,
            InnerDeath = death is null && session.Closing is { Length: > 0 } failure ? failure : null,
            Lingered = lingered,
        };
    }

    public JournalReader FollowJournal() => new(session.JournalPath, selector().InJournal);

    public void Kill(string because) => session.Kill(because);

    public void Dispose() => session.Dispose();
}
