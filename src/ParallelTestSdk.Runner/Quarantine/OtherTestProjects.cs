using System.IO.Enumeration;
using System.Text.RegularExpressions;
using ParallelTestSdk.Core.Logging;

namespace ParallelTestSdk.Runner.Quarantine;

/// <summary>
/// Tells whether a project has other test projects around it. It goes by the project files' names and text, since
/// those projects may never have been restored on this machine.
/// </summary>
internal static partial class OtherTestProjects
{
    private const int MaxDepth = 8;

    public static bool Exist(string projectPath)
    {
        try
        {
            return ProjectsUnder(Root(projectPath)).Any(path => path != projectPath && LooksLikeTests(path));
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            DiagnosticLog.Swallowed(error);
            return true;
        }
    }

    /// <summary>The repository, or the nearest folder with a solution, or the one above the project's.</summary>
    private static string Root(string projectPath)
    {
        var folders = new List<string>();
        for (
            var folder = Path.GetDirectoryName(projectPath);
            folder is not null;
            folder = Path.GetDirectoryName(folder)
        )
        {
            folders.Add(folder);
        }

        return folders.Find(folder => Path.Exists(Path.Combine(folder, ".git")))
            ?? folders.Find(HasSolution)
            ?? folders.Take(2).Last();
    }

    private static bool HasSolution(string folder) =>
        Directory.EnumerateFiles(folder, "*.sln*", new EnumerationOptions()).Any();

    private static FileSystemEnumerable<string> ProjectsUnder(string root)
    {
        var options = new EnumerationOptions { RecurseSubdirectories = true, MaxRecursionDepth = MaxDepth };
        return new FileSystemEnumerable<string>(root, (ref entry) => entry.ToFullPath(), options)
        {
            ShouldRecursePredicate = (ref entry) => entry.FileName is not ("bin" or "obj" or "node_modules"),
            ShouldIncludePredicate = (ref entry) =>
                !entry.IsDirectory && Path.GetExtension(entry.FileName) is ".csproj" or ".fsproj" or ".vbproj",
        };
    }

    private static bool LooksLikeTests(string path) =>
        TestName().IsMatch(Path.GetFileName(path)) || TestFramework().IsMatch(File.ReadAllText(path));

    [GeneratedRegex("Test|Spec|\\btest")]
    private static partial Regex TestName();

    [GeneratedRegex(@"\b(Test\.Sdk|xunit|nunit|mstest|tunit|IsTestProject)", RegexOptions.IgnoreCase)]
    private static partial Regex TestFramework();
}
