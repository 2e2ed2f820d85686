namespace ParallelTestSdk.Core;

/// <summary>Which worker runs what.</summary>
/// <param name="Shares">Each worker's units; a share may be empty.</param>
/// <param name="How">The grouping and its reason, in words.</param>
/// <param name="HasTimes">Whether the units' seconds are times, and not only counts of tests.</param>
internal sealed record Plan(Inventory Inventory, IReadOnlyList<IReadOnlyList<Unit>> Shares, string How, bool HasTimes)
{
    public int Workers => Shares.Count(share => share.Count > 0);
}
