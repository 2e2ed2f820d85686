namespace ParallelTestSdk.Core.Files;

internal static class FolderPath
{
    /// <summary>It goes by the paths alone, and follows no link.</summary>
    public static bool IsAtOrBelow(string path, string? folder) =>
        folder is { Length: > 0 }
        && Path.GetRelativePath(folder, path) is var relative
        && !Path.IsPathRooted(relative)
        && relative.Split(Path.DirectorySeparatorChar)[0] != "..";
}
