using System.Globalization;

namespace ParallelTestSdk.Core.RedRuns;

/// <summary>Tells cheaply whether a test project or what it references was compiled again between two runs.</summary>
internal static class BuildStamp
{
    /// <summary>
    /// The time of the newest file that the compiler wrote. Coverage tools rewrite assemblies and their symbols in
    /// each run, which then looks like a new build.
    /// </summary>
    public static string Of(string assemblyPath)
    {
        var output = new DirectoryInfo(Path.GetDirectoryName(assemblyPath)!);
        var newest = output.EnumerateFiles("*.dll").Select(file => file.LastWriteTimeUtc).DefaultIfEmpty().Max();
        return newest.ToString("O", CultureInfo.InvariantCulture);
    }
}
