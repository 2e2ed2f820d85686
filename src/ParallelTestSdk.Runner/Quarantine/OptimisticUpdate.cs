using ParallelTestSdk.Core.Quarantine;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Extensibility;

namespace ParallelTestSdk.Runner.Quarantine;

/// <summary>
/// Changes entries on a server that has no lock, but can write a value on the condition that it is still the one that
/// was read.
/// </summary>
internal static class OptimisticUpdate
{
    private const int MaxRounds = 200;
    private const int MaxChangesAtOnce = 8;

    // After a conflict a writer pauses for a random time, whose limit grows with each round.
    private const int PauseMillisecondsPerRound = 5;
    private const int MaxPauseMilliseconds = 100;

    /// <returns>The JSON under the key, or null if there is none.</returns>
    public delegate Task<string?> Read(string key);

    /// <summary>Replaces the JSON that was read with new JSON. For both, null stands for no entry.</summary>
    /// <returns>False if another writer came first.</returns>
    public delegate Task<bool> Swap(string key, string? before, string? after);

    public static void Apply(IReadOnlyList<QuarantineChange> changes, string storeName, Read read, Swap swap)
    {
        var options = new ParallelOptions { MaxDegreeOfParallelism = MaxChangesAtOnce };
        var applying = Parallel.ForEachAsync(changes, options, (change, cancellation) =>
            ApplyOne(change, storeName, read, swap, cancellation)
        );
        applying.GetAwaiter().GetResult();
    }

    private static async ValueTask ApplyOne(
        QuarantineChange change,
        string storeName,
        Read read,
        Swap swap,
        CancellationToken cancellation
    )
    {
        for (var round = 1; round <= MaxRounds; round++)
        {
            var before = await read(change.Key);
            var current = before is null ? null : QuarantineJson.ParseEntry(before, storeName, change.Key);
            var next = change.Apply(current);
            var after = next is null ? null : QuarantineJson.FormatEntry(next);
            if (after == before)
            {
                return;
            }

            var swapped = await swap(change.Key, before, after);
            if (swapped)
            {
                return;
            }

            var pauseLimit = Math.Min(round * PauseMillisecondsPerRound, MaxPauseMilliseconds);
            await Task.Delay(Random.Shared.Next(pauseLimit), cancellation);
        }

        throw new IOException($"Other writers changed '{Words.Safe(change.Key)}' first, {MaxRounds} times in a row.");
    }
}
