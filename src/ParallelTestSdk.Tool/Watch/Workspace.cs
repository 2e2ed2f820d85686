using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Logging;

namespace ParallelTestSdk.Tool.Watch;

/// <summary>The projects of a watch, as MSBuild last read them.</summary>
/// <param name="Listed">With those that are only referenced.</param>
internal sealed record Workspace(List<ListedProject> Listed, List<TestProject> Tested)
{
    /// <summary>A build has succeeded since the projects were read, so the test assemblies exist.</summary>
    public bool IsBuilt { get; set; }

    /// <summary>False if a test project lacks the package, or has no workers.</summary>
    public bool AllUsePackage =>
        Listed
            .Where(project => project.HasTests)
            .All(project =>
                Tested.Exists(tested =>
                    tested.Config.ProjectPath == project.Path && tested.Config.TargetFramework == project.Framework
                )
            );

    /// <summary>
    /// A file that is saved while the compiler runs, or put back from a copy, may be older than an assembly that lacks
    /// the change. MSBuild would take that assembly as up to date.
    /// </summary>
    public void ForceCompile(List<string> saved)
    {
        foreach (var project in Listed.Where(project => project.Compiled.Length > 0))
        {
            bool IsInput(string path) => WatchScope.IsIn(path, project.Folder) || project.Files.Contains(path);

            if (saved.Exists(IsInput))
            {
                TryDelete(project.Compiled);
            }
        }
    }

    private static void TryDelete(string path)
    {
        try
        {
            TextFile.Delete(path);
        }
        catch (DirectoryNotFoundException error)
        {
            // It has never been compiled.
            DiagnosticLog.Swallowed(error);
        }
    }
}
