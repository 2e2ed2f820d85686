using ParallelTestSdk.Core.Discovery;

namespace ParallelTestSdk.Core.Timing;

/// <summary>One test as the data collector saw it. Times are seconds on the machine's monotonic clock.</summary>
internal sealed class TestSpan(TestEntry test, double start)
{
    public TestEntry Test { get; } = test;

    public double Start { get; } = start;

    /// <summary>Null while the test runs, and forever if its host died during it.</summary>
    public double? End { get; set; }

    public Outcome Outcome { get; set; }
}

/// <summary>The CPU time that a host and its children have used so far, and the memory that they hold.</summary>
internal readonly record struct UsageSample(double At, double CpuSeconds, long Bytes);

/// <summary>What happened inside one host. The data collector writes it as it goes, so it survives a crash.</summary>
internal sealed class HostJournal
{
    private bool sawChild;

    /// <summary>When the host took up its request, or null if it never did.</summary>
    public double? Opened { get; set; }

    public double? Closed { get; set; }

    /// <summary>The last exit of a child process in which the framework lists or runs tests.</summary>
    public (double At, int Code)? ChildExit { get; set; }

    /// <summary>How many checks in a row found no such child. Seeing one or starting a test resets it.</summary>
    public int ChecksWithoutChild { get; set; }

    public List<TestSpan> Tests { get; } = [];

    public List<UsageSample> Usage { get; } = [];

    public IEnumerable<TestSpan> Running => Tests.Where(span => span.End is null);

    /// <summary>
    /// The host's CPU-bound start is over: it has reached its tests, or it has gone idle, as in a fixture that waits
    /// for a database.
    /// </summary>
    public bool IsPastStart => Tests.Count > 0 || IsMostlyIdle;

    /// <summary>The host used less than a quarter of a CPU between the last two samples.</summary>
    private bool IsMostlyIdle =>
        Usage is [.., var before, var last] && last.CpuSeconds - before.CpuSeconds < (last.At - before.At) / 4;

    /// <summary>Zero proves nothing until a child has been seen: the host may be unable to see any.</summary>
    public void CountChildren(int running)
    {
        if (running > 0)
        {
            sawChild = true;
        }

        if (sawChild && running == 0)
        {
            ChecksWithoutChild++;
        }
        else
        {
            ChecksWithoutChild = 0;
        }
    }

    /// <summary>The CPU time used by a moment, interpolated between samples.</summary>
    public double CpuAt(double at)
    {
        if (Usage.Count == 0)
        {
            return 0;
        }

        var next = FirstSampleFrom(at);
        if (next == 0)
        {
            return Usage[0].CpuSeconds;
        }

        if (next == Usage.Count)
        {
            return Usage[^1].CpuSeconds;
        }

        var before = Usage[next - 1];
        var after = Usage[next];
        return before.CpuSeconds + ((after.CpuSeconds - before.CpuSeconds) * (at - before.At) / (after.At - before.At));
    }

    /// <summary>The most memory held between two moments, or at the first sample after them.</summary>
    public long PeakBetween(double from, double to)
    {
        if (Usage.Count == 0)
        {
            return 0;
        }

        long peak = 0;
        var first = Math.Min(FirstSampleFrom(from), Usage.Count - 1);
        for (var index = first; index < Usage.Count; index++)
        {
            peak = Math.Max(peak, Usage[index].Bytes);
            if (Usage[index].At >= to)
            {
                break;
            }
        }

        return peak;
    }

    /// <summary>The index of the first sample at or after a moment, or the count of samples if none is.</summary>
    private int FirstSampleFrom(double at)
    {
        var low = 0;
        var high = Usage.Count;
        while (low < high)
        {
            var middle = (low + high) / 2;
            if (Usage[middle].At < at)
            {
                low = middle + 1;
            }
            else
            {
                high = middle;
            }
        }

        return low;
    }
}
