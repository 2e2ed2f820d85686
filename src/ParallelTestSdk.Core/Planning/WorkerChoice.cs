namespace ParallelTestSdk.Core.Planning;

/// <summary>A number of workers, and the units for them.</summary>
/// <param name="Why">The reason for the number, if it was ours to choose.</param>
internal sealed record WorkerChoice(int Workers, List<Unit> Units, string? Why)
{
    /// <summary>The forecast, or null if there is none.</summary>
    public double? Seconds { get; init; }

    /// <summary>See <see cref="Plan.MaxWorkers"/>.</summary>
    public int MaxWorkers { get; init; }
}
