using Microsoft.Testing.Platform.Services;
using Microsoft.Testing.Platform.TestHost;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.MtpBridge.Upstream;

namespace ParallelTestSdk.MtpBridge.FrontEnd;

/// <summary>
/// Restarts the timer of <c>--hangdump</c> when the coordinator signals. The extension takes any node that is not in
/// progress for activity. It gets ours directly and not through the message bus, so no report sees it.
/// </summary>
internal static class HangDumpTimer
{
    private const string ConsumerUid = "HangDumpActivityIndicator";

    /// <param name="ended">Cancelled when the coordinator has ended.</param>
    public static void FollowRun(
        RunFolder folder,
        IServiceProvider services,
        IDataProducer producer,
        SessionUid session,
        CancellationToken ended
    )
    {
        if (!services.GetCommandLineOptions().IsOptionSet("hangdump"))
        {
            return;
        }

        var consumers = MtpMembers.Current.ServiceList(services).OfType<IDataConsumer>();
        if (consumers.FirstOrDefault(consumer => consumer.Uid == ConsumerUid) is not { } indicator)
        {
            File.AppendAllText(
                folder.Console,
                $"ParallelTestSdk: this version of --hangdump has no {ConsumerUid}, "
                    + "so it counts hooks and waits too; update ParallelTestSdk\n"
            );
            return;
        }

        var activity = new TestNodeUpdateMessage(session, new TestNode { Uid = "activity", DisplayName = "activity" });
        ActivityWatch.Start(folder, restartTimer: () =>
        {
            if (ended.IsCancellationRequested)
            {
                return false;
            }

            indicator.ConsumeAsync(producer, activity, CancellationToken.None).GetAwaiter().GetResult();
            return true;
        });
    }
}
