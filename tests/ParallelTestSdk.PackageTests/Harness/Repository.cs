using System.Reflection;

namespace ParallelTestSdk.PackageTests.Harness;

/// <summary>What the build of these tests knew about the checkout.</summary>
internal static class Repository
{
    public static string Root { get; } = Path.GetFullPath(Metadata("Repository"));

    public static string PackageVersion { get; } = Metadata("PackageVersion");

    /// <summary>The ReadyToRun compiler. It is downloaded on Linux only.</summary>
    public static string Crossgen { get; } = Metadata("Crossgen");

    private static string Metadata(string key) =>
        typeof(Repository)
            .Assembly.GetCustomAttributes<AssemblyMetadataAttribute>()
            .Single(item => item.Key == key)
            .Value!;
}
