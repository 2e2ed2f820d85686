namespace ParallelTestSdk.Core.Text;

/// <summary>A hash of text that is the same in every process, on every machine and in every release.</summary>
internal static class StableHash
{
    /// <summary>FNV-1a over UTF-16 units, with SplitMix64's finish, since FNV's low bits barely depend on the seed.</summary>
    public static ulong Of(string text)
    {
        var hash = 14695981039346656037;
        foreach (var character in text)
        {
            hash = (hash ^ character) * 1099511628211;
        }

        hash = (hash ^ (hash >> 30)) * 0xbf58476d1ce4e5b9;
        hash = (hash ^ (hash >> 27)) * 0x94d049bb133111eb;
        return hash ^ (hash >> 31);
    }
}
