using Microsoft.Extensions.Time.Testing;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Runner.Running;

namespace ParallelTestSdk.UnitTests.Running;

public sealed class ActivitySignalTests : IDisposable
{
    private static readonly TestEntry[] Tests = [new("A.One", "A", "A.One", "One"), new("A.Two", "A", "A.Two", "Two")];

    private readonly FakePlatform fake = new(new Inventory("Suite", Tests));
    private readonly TempFolder temp = new();
    private readonly FakeTimeProvider time = new();

    private static Batch Batch => new(Id: 1, Worker: 1, Tests, Seconds: 0);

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
    public void While_a_host_has_a_batch_only_its_start_and_its_results_are_signalled()
    {
        using var signal = Watched();
        using var host = ActivityPlatform.Around(fake, signal).Boot(new Dictionary<string, string>());
        var inTests = new List<long>();
        fake.OnTest = (_, _) =>
        {
            inTests.Add(SignalsInOneSecond());
            inTests.Add(SignalsInOneSecond());
            return Outcome.Failed;
        };

        Assert.Equal(10, SignalsInOneSecond());
        host.Run(Batch, report: _ => { });

        Assert.Equal([1, 0, 1, 0], inTests);
        Assert.Equal(10, SignalsInOneSecond());
    }

    [Fact]
    public void A_discovery_that_hangs_is_not_hidden()
    {
        using var signal = Watched();
        long inDiscovery = 0;
        fake.OnDiscover = _ =>
        {
            inDiscovery = SignalsInOneSecond();
            return Discovery.None("it has no tests");
        };

        ActivityPlatform.Around(fake, signal).Discover(new Dictionary<string, string>(), () => { }, default);

        Assert.Equal(1, inDiscovery);
        Assert.Equal(10, SignalsInOneSecond());
    }

    [Fact]
    public void The_teardowns_after_a_fault_are_signalled()
    {
        using var signal = Watched();
        using var host = ActivityPlatform.Around(fake, signal).Boot(new Dictionary<string, string>());

        Assert.Throws<IOException>(() => host.Run(Batch, report: _ => throw new IOException()));

        Assert.Equal(10, SignalsInOneSecond());
    }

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
