using System.Globalization;

namespace ParallelTestSdk.Core.RedRuns;

/// <summary>Tells cheaply whether a test project or what it references was compiled again between two runs.</summary>
internal static class BuildStamp
{
    /// <summary>
    /// The time of the newest file that the compiler wrote. Coverage tools rewrite assemblies and their symbols in
    /// each run, which then looks like a new build.
    /// </summary>
    public static string Of(string assemblyPath) =>
        TimeOf(assemblyPath).GetValueOrDefault().ToString("O", CultureInfo.InvariantCulture);

    /// <returns>That time in UTC, or null if the folder has no assembly.</returns>
    public static DateTime? TimeOf(string assemblyPath)
    {
        var output = new DirectoryInfo(Path.GetDirectoryName(assemblyPath)!);
        return output.EnumerateFiles("*.dll").Max(file => (DateTime?)file.LastWriteTimeUtc);
    }
}
