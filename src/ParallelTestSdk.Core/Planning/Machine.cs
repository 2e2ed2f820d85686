namespace ParallelTestSdk.Core.Planning;

/// <summary>The CPUs and memory that this process may use. The runtime applies a container's limits to both.</summary>
internal sealed record Machine(int Cpus, long MemoryBytes)
{
    public static Machine Current => new(Environment.ProcessorCount, GC.GetGCMemoryInfo().TotalAvailableMemoryBytes);
}
