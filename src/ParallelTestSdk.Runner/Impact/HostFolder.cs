using ParallelTestSdk.Core.Files;

namespace ParallelTestSdk.Runner.Impact;

/// <summary>The folder that hosts run from: the build's output, or under ParallelImpact a copy of it.</summary>
internal sealed class HostFolder(string testAssembly)
{
    public string Output { get; } = Path.GetDirectoryName(testAssembly) ?? "";

    /// <summary>It is set before any host starts, or never.</summary>
    public string? Copy { get; set; }

    public string TestAssembly => Redirect(testAssembly);

    /// <summary>Where a host finds what the platform named by this path. Any other text stays as it is.</summary>
    public string Redirect(string path)
    {
        if (Copy is null || !Path.IsPathRooted(path) || !FolderPath.IsAtOrBelow(path, Output))
        {
            return path;
        }

        return Path.GetFullPath(Path.GetRelativePath(Output, path), Copy);
    }

    /// <returns>Empty for that of this process.</returns>
    public string WorkingFolder()
    {
        if (Copy is null)
        {
            return "";
        }

        // The paths alone would not tell, since the working folder's has its symbolic links resolved.
        var isOutput = File.Exists(Path.GetFileName(testAssembly));
        return isOutput ? Copy : "";
    }
}
