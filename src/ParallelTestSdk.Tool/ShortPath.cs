namespace ParallelTestSdk.Tool;

internal static class ShortPath
{
    /// <summary>The full path, or the one from the current folder if that is not longer.</summary>
    public static string Of(string fullPath)
    {
        var relative = Path.GetRelativePath(".", fullPath);
        return relative.Length <= fullPath.Length ? relative : fullPath;
    }
}
