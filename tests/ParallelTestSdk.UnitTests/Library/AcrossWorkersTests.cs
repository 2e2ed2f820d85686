using ParallelTestSdk.Internal;

namespace ParallelTestSdk.UnitTests.Library;

/// <summary>Threads stand in for workers here. The package tests use real workers, and crash them.</summary>
[Trait("Category", "Compact")]
public sealed class AcrossWorkersTests : IDisposable
{
    private static readonly TimeSpan Long = TimeSpan.FromMinutes(2);

    private readonly TempFolder shared = new();

    public void Dispose() => shared.Dispose();

    [Fact]
    public async Task Others_wait_for_the_first_caller_and_get_its_result()
    {
        var result = new TaskCompletionSource<string>();
        var first = Once(worker: 1, "seed").RunAsync(() => result.Task);
        var second = Once(worker: 2, "seed").RunAsync(() => Task.FromResult("again"));

        Assert.Contains(
            "'seed', which is still running",
            Assert.Throws<TimeoutException>(() => Once(worker: 3, "seed", TimeSpan.Zero).Run(() => "again")).Message
        );
        Assert.Equal("other", Once(worker: 3, "Seed", TimeSpan.Zero).Run(() => "other"));
        result.SetResult("\uFEFFline\r\n日本語 ");

        Assert.All([await first, await second, Once(worker: 3, "seed").Run(() => "again")], text =>
            Assert.Equal("\uFEFFline\r\n日本語 ", text)
        );
    }

    [Fact]
    public void A_failure_reaches_every_caller()
    {
        var own = Assert.Throws<RunOnceException>(() =>
            Once(worker: 2, "../a:b").Run(() => throw new IOException("no \ud800 disk"))
        );
        var other = Assert.Throws<RunOnceException>(() => Once(worker: 1, "../a:b").Run(() => "again"));

        Assert.IsType<IOException>(own.InnerException);
        Assert.StartsWith(
            "The run-once action '../a:b' failed in worker 2: System.IO.IOException: no \uFFFD disk",
            other.Message
        );
        Assert.Contains(nameof(A_failure_reaches_every_caller), other.Message);
    }

    [Fact]
    public void An_action_that_calls_itself_fails_at_once() =>
        Assert.Contains(
            "would wait for itself",
            Assert
                .Throws<RunOnceException>(() =>
                    Once(worker: 1, "a").Run(() => Once(worker: 1, "b").Run(() => Once(worker: 1, "a").Run(() => "")))
                )
                .Message
        );

    [Fact]
    public void A_result_past_the_limit_is_a_failure() =>
        Assert.Contains(
            "the limit is 1000000",
            Assert.Throws<RunOnceException>(() => Once(worker: 1, "big").Run(() => new string('x', 1_000_001))).Message
        );

    [Fact]
    public async Task Without_the_variables_the_process_is_the_run()
    {
        var name = Guid.NewGuid().ToString();
        var runs = 0;
        var lockHolders = 0;

        async Task RunOnceAndLock()
        {
            AcrossWorkers.RunOnce(name, () => Interlocked.Increment(ref runs));
            using var held = await AcrossWorkers.LockAsync(name);
            Assert.Equal(1, Interlocked.Increment(ref lockHolders));
            await Task.Yield();
            Assert.EndsWith(
                $"the lock '{name}'.",
                Assert.Throws<TimeoutException>(() => AcrossWorkers.Lock(name, TimeSpan.Zero)).Message
            );
            Interlocked.Decrement(ref lockHolders);
        }

        await Task.WhenAll(Enumerable.Range(0, 8).Select(_ => Task.Run(RunOnceAndLock)));

        Assert.Equal(1, runs);
    }

    [Fact]
    public void A_blank_name_and_an_action_that_nothing_would_await_are_refused()
    {
        Action asyncVoid = async () => await Task.Yield();

        Assert.Throws<ArgumentException>(() => AcrossWorkers.Lock(" "));
        Assert.Throws<ArgumentException>(() => AcrossWorkers.RunOnce("async", asyncVoid));
    }

    private RunOnceAction Once(int worker, string name, TimeSpan? timeout = null)
    {
        var variables = new Dictionary<string, string>
        {
            ["TEST_ENV_NUMBER"] = $"{worker}",
            ["PARALLEL_TEST_SHARED"] = shared.Root,
        };
        var identity = new WorkerIdentity(variables.GetValueOrDefault, shared.Root);
        var deadline = new Deadline(timeout ?? Long, Clock.Real, CancellationToken.None);
        return new RunOnceAction(identity, name, deadline);
    }
}
