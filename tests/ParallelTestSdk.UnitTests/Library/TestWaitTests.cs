using Microsoft.Extensions.Time.Testing;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Internal;

namespace ParallelTestSdk.UnitTests.Library;

public class TestWaitTests
{
    private static readonly TimeSpan Long = TimeSpan.FromMinutes(2);

    [Fact]
    public void What_holds_at_once_costs_no_pause()
    {
        // This clock stands still, so a pause would never end.
        Assert.Equal("found", TestWait.Until(() => "found", new FakeTimeProvider()));
    }

    [Fact]
    public async Task Every_shape_of_check_is_tried_until_it_holds()
    {
        var calls = 0;
        bool IsThirdCall()
        {
            calls++;
            return calls % 3 == 0;
        }

        TestWait.Until(IsThirdCall, Long);
        TestWait.Until(() => Assert.True(IsThirdCall()), Long);
        Assert.Equal("value", TestWait.Until(() => IsThirdCall() ? "value" : null, Long));
        await TestWait.UntilAsync(IsThirdCall, Long);
        await TestWait.UntilAsync(() => Assert.True(IsThirdCall()), Long);
        await TestWait.UntilAsync(() => Task.Run(IsThirdCall), Long);
        await TestWait.UntilAsync(async () => Assert.True(await Task.Run(IsThirdCall)), Long);

        Assert.Equal(21, calls);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task After_ten_seconds_it_throws_the_last_failure_with_attempts_and_time(bool awaited)
    {
        var time = new FastForwardTime();
        var attempts = 0;
        void Check()
        {
            attempts++;
            throw new InvalidOperationException($"attempt {attempts}");
        }

        var error = awaited
            ? await Assert.ThrowsAsync<TimeoutException>(() => TestWait.UntilAsync(Check, time))
            : Assert.Throws<TimeoutException>(() => TestWait.Until(Check, time));

        // Pauses of 1, 2, 4, 8, 16 and 32 ms, then of 50 ms, and a last attempt at the deadline.
        Assert.Equal(
            $"Gave up after 206 attempts in 10.0 s. The last failure:{Environment.NewLine}"
                + "InvalidOperationException: attempt 206",
            error.Message
        );
        Assert.Equal("attempt 206", error.InnerException!.Message);
    }

    [Fact]
    public void A_time_out_of_zero_gives_one_attempt()
    {
        var error = Assert.Throws<TimeoutException>(() =>
            TestWait.Until(() => false, new FakeTimeProvider(), TimeSpan.Zero)
        );

        Assert.Equal(
            $"Gave up after 1 attempt in 0.0 s. The last failure:{Environment.NewLine}The check gave false.",
            error.Message
        );
    }

    [Fact]
    public async Task An_attempt_that_never_ends_times_out_with_the_failure_before_it()
    {
        var attempts = 0;
        Task FailThenHang()
        {
            attempts++;
            if (attempts == 1)
            {
                throw new IOException("refused");
            }

            return new TaskCompletionSource().Task;
        }

        var error = await Assert.ThrowsAsync<TimeoutException>(() =>
            TestWait.UntilAsync(FailThenHang, new FastForwardTime())
        );

        Assert.StartsWith("Gave up after 2 attempts in 10.0 s. The last attempt was still running.", error.Message);
        Assert.IsType<IOException>(error.InnerException);
    }

    [Fact]
    public async Task Cancelling_ends_a_pause_and_an_attempt()
    {
        using var cancel = new CancellationTokenSource();
        var pausing = TestWait.UntilAsync(() => false, new FakeTimeProvider(), Long, cancel.Token);
        var trying = TestWait.UntilAsync(
            () => new TaskCompletionSource().Task,
            new FakeTimeProvider(),
            Long,
            cancel.Token
        );

        await cancel.CancelAsync();

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => pausing);
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => trying);
        Assert.ThrowsAny<OperationCanceledException>(() => TestWait.Until(() => true, Long, cancel.Token));
    }

    [Fact]
    public void A_cancellation_inside_the_check_is_only_a_failed_attempt()
    {
        var attempts = 0;
        int CancelThenPass()
        {
            attempts++;
            if (attempts == 1)
            {
                throw new TaskCanceledException();
            }

            return attempts;
        }

        Assert.Equal(2, TestWait.Until(CancelThenPass, Long));
    }

    [Fact]
    public void A_skip_is_not_tried_again() =>
        Assert.Throws<SkipException>(() => TestWait.Until(() => Skip.If(true), new FastForwardTime()));

    [Fact]
    public void A_check_that_nothing_would_await_is_refused()
    {
        Action asyncVoid = async () => await Task.Yield();

        Assert.Throws<ArgumentException>(() => TestWait.Until(asyncVoid));
        Assert.Throws<ArgumentException>(() =>
        {
            _ = TestWait.Until(() => Task.FromResult(false));
        });
        Assert.Throws<ArgumentException>(() =>
        {
            _ = TestWait.UntilAsync(() => ValueTask.FromResult(false));
        });
        Assert.Throws<ArgumentException>(() =>
        {
            _ = TestWait.UntilAsync(() => Task.FromResult(Task.FromResult(false)));
        });
    }

    [Fact]
    public void No_wait_is_endless()
    {
        Assert.Throws<ArgumentOutOfRangeException>(() => TestWait.Until(() => true, Timeout.InfiniteTimeSpan));
        Assert.Throws<ArgumentOutOfRangeException>(() => TestWait.DefaultTimeout = TimeSpan.MaxValue);
    }

    [Theory]
    [InlineData("90")]
    [InlineData(" 1.5 S ")]
    [InlineData("500ms")]
    [InlineData("2m")]
    [InlineData("1h")]
    [InlineData("-1")]
    [InlineData("1,5")]
    [InlineData("NaN")]
    [InlineData("Infinity")]
    [InlineData("600h")]
    public void The_variable_reads_as_the_properties_do(string text)
    {
        if (Duration.ParseSeconds(text) is { } seconds)
        {
            Assert.Equal(TimeSpan.FromSeconds(seconds), Timeouts.FromVariable(text));
        }
        else
        {
            Assert.StartsWith(
                $"PARALLEL_TEST_WAIT_TIMEOUT is '{text}'.",
                Assert.Throws<InvalidOperationException>(() => Timeouts.FromVariable(text)).Message
            );
        }
    }

    /// <summary>A fake clock that fires each timer as soon as it is created, by jumping to its due time.</summary>
    private sealed class FastForwardTime : FakeTimeProvider
    {
        public override ITimer CreateTimer(TimerCallback callback, object? state, TimeSpan dueTime, TimeSpan period)
        {
            var timer = base.CreateTimer(callback, state, dueTime, period);
            Advance(dueTime);
            return timer;
        }
    }
}
