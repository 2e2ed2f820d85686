using ParallelTestSdk.Core.Discovery;

namespace ParallelTestSdk.Core.Timing;

/// <summary>One test as the data collector saw it. Times are seconds on the machine's monotonic clock.</summary>
internal sealed class TestSpan(TestEntry test, double start)
{
    public TestEntry Test { get; } = test;

    public double Start { get; } = start;

    /// <summary>Null while the test runs, and for good if its host died under it.</summary>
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

    /// <summary>The last exit of a child in which the framework lists or runs tests.</summary>
    public (double At, int Code)? ChildExit { get; set; }

    /// <summary>How often in a row the host has found no such child, since it last saw one or a test started.</summary>
    public int ChecksWithoutChild { get; set; }

    public List<TestSpan> Tests { get; } = [];

    public List<UsageSample> Usage { get; } = [];

    public IEnumerable<TestSpan> Running => Tests.Where(span => span.End is null);

    /// <summary>The host has come to its tests, or has stopped computing, as in a fixture that waits for a database.</summary>
    public bool IsPastStart =>
        Tests.Count > 0
        || (Usage is [.., var before, var last] && last.CpuSeconds - before.CpuSeconds < (last.At - before.At) / 4);

    /// <summary>A host that has never seen a child may be unable to, so its zeros prove nothing.</summary>
    public void CountChildren(int running)
    {
        sawChild |= running > 0;
        ChecksWithoutChild = sawChild && running == 0 ? ChecksWithoutChild + 1 : 0;
    }

    /// <summary>The CPU time used by a moment, interpolated between samples.</summary>
    public double CpuAt(double at)
    {
        var next = FirstSampleFrom(at);
        if (next == 0 || next == Usage.Count)
        {
            return Usage.Count == 0 ? 0 : Usage[Math.Min(next, Usage.Count - 1)].CpuSeconds;
        }

        var (before, after) = (Usage[next - 1], Usage[next]);
        return before.CpuSeconds + ((after.CpuSeconds - before.CpuSeconds) * (at - before.At) / (after.At - before.At));
    }

    /// <summary>The most memory held between two moments, or at the first sample after them.</summary>
    public long PeakBetween(double from, double to)
    {
        long peak = 0;
        for (var index = Math.Min(FirstSampleFrom(from), Usage.Count - 1); index >= 0 && index < Usage.Count; index++)
        {
            peak = Math.Max(peak, Usage[index].Bytes);
            if (Usage[index].At >= to)
            {
                break;
            }
        }

        return peak;
    }

    private int FirstSampleFrom(double at)
    {
        var (low, high) = (0, Usage.Count);
        while (low < high)
        {
            var middle = (low + high) / 2;
            (low, high) = Usage[middle].At < at ? (middle + 1, high) : (low, middle);
        }

        return low;
    }
}
