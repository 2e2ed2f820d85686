using ParallelTestSdk.Core.Logging;

namespace ParallelTestSdk.Core.Html;

/// <summary>The folder on this machine that holds a saved run's project and its sources.</summary>
/// <param name="Root">Its full path here.</param>
/// <param name="Project">The project file's path from the root, with forward slashes.</param>
/// <param name="RootInRun">Its full path on the machine of the run, which may have had another system.</param>
internal sealed record Checkout(string Root, string Project, string RootInRun)
{
    private static readonly string[] SourceExtensions = [".cs", ".fs", ".vb", ".feature", ".razor", ".cshtml"];

    /// <param name="project">The project file's path in the run.</param>
    /// <param name="currentFolder">If the project is not at that path, a checkout here may have a copy of it.</param>
    /// <returns>Null if neither has the project.</returns>
    public static Checkout? Find(string project, string currentFolder)
    {
        try
        {
            // Merely asking for a file on a Windows share logs in to its server.
            var isShare = project.Replace('\\', '/').StartsWith("//", StringComparison.Ordinal);
            var isHere = !isShare && Path.IsPathFullyQualified(project) && File.Exists(project);
            var start = isHere ? Path.GetDirectoryName(project)! : currentFolder;
            return WithProject(RootAbove(new DirectoryInfo(start)), project);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            DiagnosticLog.Swallowed(error);
            return null;
        }
    }

    /// <param name="path">A path from the root, which a test may have forged.</param>
    /// <returns>Null unless it is a source file inside the checkout.</returns>
    public FileInfo? SourceFile(string path) =>
        SourceExtensions.Contains(Path.GetExtension(path), StringComparer.OrdinalIgnoreCase)
            ? FileBelow(Root, path)
            : null;

    /// <summary>The nearest repository, else the nearest solution's folder, else the folder itself.</summary>
    private static string RootAbove(DirectoryInfo start)
    {
        // A repository of the user's settings does not make the whole home folder a checkout.
        var home = Environment.GetFolderPath(Environment.SpecialFolder.UserProfile);
        var folders = new List<DirectoryInfo>();
        for (var folder = start; folder.Parent is not null && folder.FullName != home; folder = folder.Parent)
        {
            folders.Add(folder);
        }

        var root = folders.Find(folder => Path.Exists(Path.Combine(folder.FullName, ".git")))
            ?? folders.Find(HasSolution)
            ?? start;
        return Path.TrimEndingDirectorySeparator(root.FullName);
    }

    private static bool HasSolution(DirectoryInfo folder) =>
        folder.EnumerateFiles("*.sln*", new EnumerationOptions()).Any(file => file.Extension is ".sln" or ".slnx");

    /// <summary>Finds the longest end of the project's path that is a file below the root.</summary>
    private static Checkout? WithProject(string root, string project)
    {
        var names = project.Split('/', '\\');
        for (var skipped = 1; skipped < names.Length; skipped++)
        {
            var pathEnd = string.Join('/', names[skipped..]);
            if (FileBelow(root, pathEnd) is not null)
            {
                return new Checkout(root, pathEnd, RootInRun: string.Join('/', names[..skipped]) + "/");
            }
        }

        return null;
    }

    /// <returns>Null if there is no such file, or if the path climbs, names a drive or passes a link.</returns>
    private static FileInfo? FileBelow(string root, string path)
    {
        var file = new FileInfo(root);
        foreach (var name in path.Split('/'))
        {
            var isPlainName = name.Trim('.', ' ').Length > 0 && name.IndexOfAny(['\0', ':', '\\']) < 0;
            var next = Path.Join(file.FullName, name);
            if (!isPlainName || !Path.Exists(next))
            {
                return null;
            }

            file = new FileInfo(next);
            if (file.LinkTarget is not null)
            {
                return null;
            }
        }

        return file.Exists ? file : null;
    }
}
