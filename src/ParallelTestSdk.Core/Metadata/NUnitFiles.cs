namespace ParallelTestSdk.Core.Metadata;

/// <summary>The files of NUnit that a build puts beside a test assembly.</summary>
internal static class NUnitFiles
{
    public const string Adapter = "NUnit3.TestAdapter.dll";

    public static bool HasFrameworkBeside(string assemblyPath) =>
        File.Exists(Path.Combine(Path.GetDirectoryName(assemblyPath)!, "nunit.framework.dll"));
}
