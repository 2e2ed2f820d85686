namespace ParallelTestSdk.Host;

/// <summary>Journals the CPU time and memory of a host, five times a second, until it is disposed.</summary>
internal sealed class UsageSampler : IDisposable
{
    private static readonly TimeSpan Every = TimeSpan.FromMilliseconds(200);

    private readonly ManualResetEventSlim ended = new();
    private readonly JournalWriter journal;
    private double cpu;

    public UsageSampler(JournalWriter journal, ChildExits? exits = null)
    {
        this.journal = journal;

        // A thread of its own, since tests may starve the pool.
        new Thread(() => SampleUntilEnd(exits), 256 * 1024) { IsBackground = true, Name = "ParallelTestSdk usage" }.Start();
    }

    public void Dispose()
    {
        ended.Set();
        Sample();
    }

    private void SampleUntilEnd(ChildExits? exits)
    {
        do
        {
            Sample();
            exits?.Check();
        }
        while (!ended.Wait(Every));
    }

    private void Sample()
    {
        // A child that has ended is not counted until it is reaped, and the total must not fall meanwhile.
        var now = Usage.Now();
        journal.Usage(cpu = Math.Max(cpu, now.CpuSeconds), now.Bytes);
    }
}
