using ParallelTestSdk.Core.Quarantine;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Extensibility;

namespace ParallelTestSdk.Runner.Quarantine;

/// <summary>Changes entries on a server that has no lock, but can write a value only if it is still the one that was read.</summary>
internal static class OptimisticUpdate
{
    private const int MaxRounds = 200;

    /// <param name="changes">What to apply.</param>
    /// <param name="list">Names the store in an error.</param>
    /// <param name="read">Gives the JSON under a key, or null.</param>
    /// <param name="swap">Takes a key, the JSON that was read and the new JSON, with null for none. False if another writer came first.</param>
    public static void Apply(
        IReadOnlyList<QuarantineChange> changes,
        string list,
        Func<string, Task<string?>> read,
        Func<string, string?, string?, Task<bool>> swap
    ) =>
        Parallel
            .ForEachAsync(changes, new ParallelOptions { MaxDegreeOfParallelism = 8 }, async (change, cancellation) =>
            {
                for (var round = 1; round <= MaxRounds; round++)
                {
                    var before = await read(change.Key);
                    var next = change.Apply(
                        before is null ? null : QuarantineJson.ParseEntry(before, list, change.Key)
                    );
                    var after = next is null ? null : QuarantineJson.FormatEntry(next);
                    if (after == before || await swap(change.Key, before, after))
                    {
                        return;
                    }

                    await Task.Delay(Random.Shared.Next(Math.Min(round * 5, 100)), cancellation);
                }

                throw new IOException(
                    $"Other writers changed '{Words.Safe(change.Key)}' first, {MaxRounds} times in a row."
                );
            })
            .GetAwaiter()
            .GetResult();
}
