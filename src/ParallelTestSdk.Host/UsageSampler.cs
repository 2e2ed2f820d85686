namespace ParallelTestSdk.Host;

/// <summary>Journals the CPU time and memory of a host, five times a second, until it is disposed.</summary>
internal sealed class UsageSampler : IDisposable
{
    private static readonly TimeSpan Every = TimeSpan.FromMilliseconds(200);

    private readonly ManualResetEventSlim ended = new();
    private readonly JournalWriter journal;
    private readonly XunitChildren? children;
    private double cpu;

    public UsageSampler(JournalWriter journal, XunitChildren? children = null)
    {
        (this.journal, this.children) = (journal, children);

        // A thread of its own, since tests may starve the pool.
        new Thread(SampleUntilEnd, 256 * 1024) { IsBackground = true, Name = "ParallelTestSdk usage" }.Start();
    }

    public void Dispose()
    {
        ended.Set();
        Sample();
    }

    private void SampleUntilEnd()
    {
        do
        {
            children?.Check();
            Sample();
        } while (!ended.Wait(Every));
    }

    private void Sample()
    {
        // A child that has ended is not counted until it is reaped, and the total must not fall meanwhile.
        var now = Usage.OfThisProcess() + (children?.Used ?? default);
        journal.Usage(cpu = Math.Max(cpu, now.CpuSeconds), now.Bytes);
    }
}
