namespace ParallelTestSdk.Core.Planning;

/// <summary>The CPUs and memory that this process may use. The runtime applies a container's limits to both.</summary>
internal sealed record Machine(int Cpus, long MemoryBytes)
{
    /// <summary>The fraction of the memory that the hosts may fill.</summary>
    private const double MaxMemoryFraction = 0.8;

    public static Machine Current => new(Environment.ProcessorCount, GC.GetGCMemoryInfo().TotalAvailableMemoryBytes);

    /// <summary>How many hosts the memory holds, from 1 to a limit.</summary>
    /// <param name="peakBytes">What one host takes, or 0 if that is not known.</param>
    public int HostsThatFit(long peakBytes, int limit) =>
        peakBytes <= 0 ? limit : (int)Math.Clamp(MemoryBytes * MaxMemoryFraction / peakBytes, 1, limit);
}
