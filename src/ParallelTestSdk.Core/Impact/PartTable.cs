using System.Collections;

namespace ParallelTestSdk.Core.Impact;

/// <summary>The hash of each part of a build's code, numbered so that a receipt needs only a bit for each.</summary>
internal sealed class PartTable
{
    /// <summary>The key of a part that changes when any type is added or removed.</summary>
    public const string TypeList = "the list of types and references";

    private readonly Dictionary<string, int> numbers = [];
    private readonly List<string> keys = [];
    private readonly List<ulong> hashes = [];

    public int Count => keys.Count;

    public List<KeyValuePair<string, ulong>> Entries => [.. keys.Zip(hashes, KeyValuePair.Create)];

    /// <summary>Equal for builds of the same code.</summary>
    public ulong Digest => hashes.Aggregate(0UL, (sum, hash) => sum + hash);

    /// <summary>Parts with one key, such as overloads whose parameters have like names, count as one.</summary>
    public void Add(string key, ulong hash)
    {
        if (numbers.TryGetValue(key, out var number))
        {
            hashes[number] = (hashes[number] * 31) + hash;
            return;
        }

        numbers[key] = keys.Count;
        keys.Add(key);
        hashes.Add(hash);
    }

    /// <summary>The bits of these keys. Those that the table lacks, such as a library's types, are left out.</summary>
    public BitArray Select(IEnumerable<string> selected)
    {
        var bits = new BitArray(Count);
        foreach (var key in selected)
        {
            if (numbers.TryGetValue(key, out var number))
            {
                bits[number] = true;
            }
        }

        return bits;
    }

    public IEnumerable<string> KeysOf(BitArray bits) => keys.Where((_, number) => bits[number]);

    /// <summary>The parts that a later build has changed or lacks, in words. The most telling come first.</summary>
    public List<(int Number, string Change)> ChangesIn(PartTable later)
    {
        var changes = new List<(int Number, string Change)>();
        for (var number = 0; number < Count; number++)
        {
            var key = keys[number];
            if (!later.numbers.TryGetValue(key, out var laterNumber))
            {
                changes.Add((number, $"{key} is gone"));
            }
            else if (later.hashes[laterNumber] != hashes[number])
            {
                changes.Add((number, key == TypeList ? DescribeNewType(later) : $"{key} changed"));
            }
        }

        return [.. changes.OrderBy(change => !IsMethod(keys[change.Number]))];
    }

    private static bool IsMethod(string key) => key.StartsWith(CodePart.MethodPrefix, StringComparison.Ordinal);

    private string DescribeNewType(PartTable later)
    {
        var added = later.keys.Find(key =>
            key.StartsWith(CodePart.TypePrefix, StringComparison.Ordinal) && !numbers.ContainsKey(key)
        );
        return added is null ? $"{TypeList} changed" : $"{added} is new";
    }
}
