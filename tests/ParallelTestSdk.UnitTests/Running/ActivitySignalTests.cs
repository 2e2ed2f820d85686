using Microsoft.Extensions.Time.Testing;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Timing;
using ParallelTestSdk.Runner.Running;

namespace ParallelTestSdk.UnitTests.Running;

public sealed class ActivitySignalTests : IDisposable
{
    private readonly TempFolder temp = new();
    private readonly FakeTimeProvider time = new();

    private RunFolder Folder => new(temp.Root);

    public void Dispose() => temp.Dispose();

    [Fact]
    public void Nothing_is_written_unless_somebody_watches()
    {
        using var signal = new ActivitySignal(Folder, time);

        time.Advance(TimeSpan.FromSeconds(1));

        Assert.False(File.Exists(Folder.Activity));
    }

    [Fact]
    public void It_signals_steadily_only_while_no_host_has_a_batch()
    {
        using var signal = Watched();
        Assert.Equal(10, SignalsInOneSecond());

        signal.On(new BatchStarted(BatchOf(worker: 1)));
        signal.On(new BatchStarted(BatchOf(worker: 2)));
        Assert.Equal(1, SignalsInOneSecond());
        Assert.Equal(0, SignalsInOneSecond());

        signal.On(Finished(worker: 1));
        Assert.Equal(1, SignalsInOneSecond());
        Assert.Equal(0, SignalsInOneSecond());

        signal.On(Finished(worker: 2));
        Assert.Equal(10, SignalsInOneSecond());
    }

    [Fact]
    public void A_discovery_that_hangs_is_not_hidden()
    {
        using var signal = Watched();

        Assert.Equal(1, signal.WhileDiscovering(SignalsInOneSecond));
        Assert.Equal(10, SignalsInOneSecond());
    }

    [Fact]
    public void A_failure_that_is_kept_back_for_a_retry_is_progress()
    {
        using var signal = Watched();
        signal.On(new BatchStarted(BatchOf(worker: 1)));
        SignalsInOneSecond();

        var failure = new TestResult(new TestEntry("A.One", "A", "A.One", "One"), Outcome.Failed);
        signal.On(new AttemptFailed(failure, Worker: 1, Attempt: 1));

        Assert.Equal(1, SignalsInOneSecond());
    }

    private static Batch BatchOf(int worker) => new(Id: worker, worker, Tests: [], Seconds: 0);

    private static BatchFinished Finished(int worker) =>
        new(BatchOf(worker), new BatchEnd(Death: null, new HostJournal()), Complete: true);

    private ActivitySignal Watched()
    {
        File.WriteAllBytes(Folder.Activity, []);
        return new ActivitySignal(Folder, time);
    }

    private long SignalsInOneSecond()
    {
        var before = new FileInfo(Folder.Activity).Length;
        time.Advance(TimeSpan.FromSeconds(1));
        return new FileInfo(Folder.Activity).Length - before;
    }
}
