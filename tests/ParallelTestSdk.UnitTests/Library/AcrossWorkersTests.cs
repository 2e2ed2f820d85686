using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Internal;

namespace ParallelTestSdk.UnitTests.Library;

/// <summary>Threads stand for workers here. The package tests have real ones, and crash them.</summary>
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
        var first = Once(1, "seed").RunAsync(() => result.Task);
        var second = Once(2, "seed").RunAsync(() => Task.FromResult("again"));

        Assert.Contains(
            "'seed', which is still running",
            Assert.Throws<TimeoutException>(() => Once(3, "seed", TimeSpan.Zero).Run(() => "again")).Message
        );
        Assert.Equal("other", Once(3, "Seed", TimeSpan.Zero).Run(() => "other"));
        result.SetResult("\uFEFFline\r\n日本語 ");

        Assert.All([await first, await second, Once(3, "seed").Run(() => "again")], text =>
            Assert.Equal("\uFEFFline\r\n日本語 ", text)
        );
    }

    [Fact]
    public void A_failure_reaches_every_caller()
    {
        var own = Assert.Throws<RunOnceException>(() =>
            Once(2, "../a:b").Run(() => throw new IOException("no \ud800 disk"))
        );
        var other = Assert.Throws<RunOnceException>(() => Once(1, "../a:b").Run(() => "again"));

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
                    Once(1, "a").Run(() => Once(1, "b").Run(() => Once(1, "a").Run(() => "")))
                )
                .Message
        );

    [Fact]
    public void A_result_past_the_limit_is_a_failure() =>
        Assert.Contains(
            "the limit is 1000000",
            Assert.Throws<RunOnceException>(() => Once(1, "big").Run(() => new string('x', 1_000_001))).Message
        );

    [Fact]
    public async Task Without_the_variables_the_process_is_the_run()
    {
        var (name, runs, inside) = (Guid.NewGuid().ToString(), 0, 0);

        await Task.WhenAll(
            Enumerable
                .Range(0, 8)
                .Select(_ =>
                    Task.Run(async () =>
                    {
                        AcrossWorkers.RunOnce(name, () => Interlocked.Increment(ref runs));
                        using var held = await AcrossWorkers.LockAsync(name);
                        Assert.Equal(1, Interlocked.Increment(ref inside));
                        await Task.Yield();
                        Assert.EndsWith(
                            $"the lock '{name}'.",
                            Assert.Throws<TimeoutException>(() => AcrossWorkers.Lock(name, TimeSpan.Zero)).Message
                        );
                        Interlocked.Decrement(ref inside);
                    })
                )
        );

        Assert.Equal(1, runs);
    }

    [Fact]
    public void A_blank_name_and_an_action_that_nothing_would_await_are_refused()
    {
        Action asyncVoid = async () => await Task.Yield();

        Assert.Throws<ArgumentException>(() => AcrossWorkers.Lock(" "));
        Assert.Throws<ArgumentException>(() => AcrossWorkers.RunOnce("async", asyncVoid));
    }

    private Once Once(int worker, string name, TimeSpan? timeout = null) =>
        new(
            new WorkerIdentity(
                variable =>
                    variable switch
                    {
                        "TEST_ENV_NUMBER" => $"{worker}",
                        "PARALLEL_TEST_SHARED" => shared.Root,
                        _ => null,
                    },
                shared.Root
            ),
            name,
            new Deadline(timeout ?? Long, Clock.Real, default)
        );
}
