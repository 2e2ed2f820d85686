namespace ParallelTestSdk.PackageTests.Harness;

/// <summary>The packages under test: those in the folder that <c>PTS_PACKAGES</c> names, else packed once.</summary>
internal static class Feed
{
    private static readonly Lazy<string> Packed = new(Pack);

    public static string Folder => Packed.Value;

    public static string PackageFile(string extension) =>
        Path.Combine(Folder, $"ParallelTestSdk.{Repository.PackageVersion}.{extension}");

    private static string Pack()
    {
        if (Environment.GetEnvironmentVariable("PTS_PACKAGES") is { Length: > 0 } ready)
        {
            return Path.GetFullPath(ready, Repository.Root);
        }

        var folder = Scratch.Folder("feed");
        DotnetProcess.Succeed(
            Repository.Root,
            "pack",
            "nuget/ParallelTestSdk.Package.csproj",
            "-c",
            "Release",
            "-o",
            folder
        );
        return folder;
    }
}
