namespace ParallelTestSdk.Core.Text;

/// <summary>A hash of text that is the same in every process, on every machine and in every release.</summary>
internal static class StableHash
{
    private const ulong FnvOffsetBasis = 14695981039346656037;
    private const ulong FnvPrime = 1099511628211;

    /// <summary>FNV-1a over UTF-16 code units.</summary>
    public static ulong Of(string text)
    {
        var hash = FnvOffsetBasis;
        foreach (var character in text)
        {
            hash = (hash ^ character) * FnvPrime;
        }

        // FNV's low bits barely depend on the seed at the text's start, so SplitMix64's finalizer mixes them.
        hash = (hash ^ (hash >> 30)) * 0xbf58476d1ce4e5b9;
        hash = (hash ^ (hash >> 27)) * 0x94d049bb133111eb;
        return hash ^ (hash >> 31);
    }
}
