namespace ParallelTestSdk.Tool;

internal static class ShortPath
{
    /// <summary>The full path, or the one from the current folder if that has a name and is not longer.</summary>
    public static string Of(string fullPath)
    {
        var relative = Path.GetRelativePath(".", fullPath);
        var hasName = relative.Trim('.', Path.DirectorySeparatorChar).Length > 0;
        return hasName && relative.Length <= fullPath.Length ? relative : fullPath;
    }
}
