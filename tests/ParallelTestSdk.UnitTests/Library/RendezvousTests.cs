namespace ParallelTestSdk.UnitTests.Library;

public class RendezvousTests
{
    private static readonly TimeSpan Long = TimeSpan.FromMinutes(2);

    [Fact]
    public async Task A_signal_ends_waits_before_and_after_it()
    {
        using var signal = new TestSignal();
        var early = signal.WaitAsync(Long);
        Assert.EndsWith(
            "of waiting for the signal.",
            Assert.Throws<TimeoutException>(() => signal.Wait(TimeSpan.Zero)).Message
        );
        Assert.False(early.IsCompleted);

        new Thread(signal.Set).Start();

        signal.Wait(Long);
        await early;
        signal.Wait(TimeSpan.Zero);
    }

    [Fact]
    public async Task A_countdown_says_how_far_it_got()
    {
        using var countdown = new TestCountdown(100);
        Parallel.For(0, 98, _ => countdown.Signal());

        var error = await Assert.ThrowsAsync<TimeoutException>(() => countdown.WaitAsync(TimeSpan.FromMilliseconds(5)));
        Assert.EndsWith("a countdown from 100, which got to 2.", error.Message);

        Parallel.For(0, 2, _ => countdown.Signal());
        countdown.Wait(TimeSpan.Zero);
    }

    [Fact]
    public async Task Each_call_is_taken_once_and_in_order()
    {
        using var calls = new TestCallQueue<int>();
        async Task<List<int>> Take()
        {
            var taken = new List<int>();
            while (taken.Count < 500)
            {
                taken.Add(await calls.NextAsync(Long));
            }

            return taken;
        }

        void RecordCalls()
        {
            for (var call = 0; call < 1000; call++)
            {
                calls.Record(call);
            }
        }

        var takers = Task.WhenAll(Task.Run(Take), Task.Run(Take));
        new Thread(RecordCalls).Start();

        Assert.All(await takers, taken => Assert.Equal(taken.Order(), taken));
        Assert.Equal(Enumerable.Range(0, 1000), (await takers).SelectMany(taken => taken).Order());
        Assert.EndsWith(
            "of waiting for call 1001.",
            Assert.Throws<TimeoutException>(() => calls.Next(TimeSpan.Zero)).Message
        );
    }

    [Fact]
    public async Task An_exception_on_a_background_thread_fails_the_test_that_waits()
    {
        static void InBackground() => throw new InvalidDataException("first");
        using var signal = new TestSignal();
        var waiting = signal.WaitAsync(Long);

        new Thread(() => signal.Guard(InBackground)).Start();

        Assert.Contains(
            nameof(InBackground),
            (await Assert.ThrowsAsync<InvalidDataException>(() => waiting)).StackTrace
        );
        await signal.GuardAsync(() => Task.FromException(new IOException("second")));
        signal.Set();
        Assert.Equal("first", Assert.Throws<InvalidDataException>(() => signal.Wait(Long)).Message);
    }

    [Fact]
    public void A_failure_after_the_last_wait_is_not_lost()
    {
        var signal = new TestSignal();
        signal.Set();
        signal.Wait(Long);
        signal.Fail(new IOException());

        Assert.Throws<IOException>(signal.Dispose);
        Assert.Throws<InvalidDataException>(() => signal.Fail(new InvalidDataException()));
    }

    [Fact]
    public async Task Cancelling_takes_no_call()
    {
        using var calls = new TestCallQueue<string>();
        using var cancel = new CancellationTokenSource();
        var waiting = calls.NextAsync(Long, cancel.Token);

        await cancel.CancelAsync();
        calls.Record("call");

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => waiting);
        Assert.Equal("call", calls.Next(TimeSpan.Zero));
    }
}
