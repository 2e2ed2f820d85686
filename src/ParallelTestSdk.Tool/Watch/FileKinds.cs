using System.IO.Enumeration;

namespace ParallelTestSdk.Tool.Watch;

internal enum FileKind
{
    /// <summary>Anything else, such as a data file. Tests often write those.</summary>
    Other,

    /// <summary>It goes into an assembly.</summary>
    Source,

    /// <summary>MSBuild or the test platform reads it as it starts.</summary>
    Project,
}

/// <summary>What a file's or a folder's name says about it.</summary>
internal static class FileKinds
{
    /// <summary>A build looks for these in a project's folder and in each one above it.</summary>
    public static readonly string[] Inherited =
    [
        "Directory.Build.props",
        "Directory.Build.targets",
        "Directory.Build.rsp",
        "Directory.Packages.props",
        "global.json",
        "nuget.config",
        "NuGet.config",
        "NuGet.Config",
    ];

    private static readonly string[] Projects =
    [
        "*.*proj",
        "*.props",
        "*.targets",
        "*.projitems",
        "*.sln",
        "*.slnx",
        "*.slnf",
        "*.runsettings",
        .. Inherited,
    ];

    private static readonly string[] Sources =
    [
        "*.cs",
        "*.fs",
        "*.fsi",
        "*.vb",
        "*.razor",
        "*.cshtml",
        "*.xaml",
        "*.resx",
        "*.proto",
        "*.feature",
    ];

    /// <summary>Of Vim, Emacs, JetBrains' IDEs, Visual Studio, GNOME, macOS, and of programs that log.</summary>
    private static readonly string[] Temporary =
    [
        "*~",
        ".*.sw?",
        "4913",
        ".#*",
        "#*#",
        "*___jb_*",
        "*.tmp",
        "*.user",
        ".goutputstream-*",
        ".DS_Store",
        "*.log",
        "*.binlog",
    ];

    private static readonly string[] IgnoredFolders = [".*", "bin", "obj", "TestResults", "node_modules"];

    public static FileKind Of(string path)
    {
        var name = Path.GetFileName(path.AsSpan());
        if (Matches(Sources, name))
        {
            return FileKind.Source;
        }

        return Matches(Projects, name) ? FileKind.Project : FileKind.Other;
    }

    public static bool IsTemporary(ReadOnlySpan<char> name) => Matches(Temporary, name);

    public static bool IsIgnoredFolder(ReadOnlySpan<char> name) => Matches(IgnoredFolders, name);

    private static bool Matches(string[] patterns, ReadOnlySpan<char> name)
    {
        foreach (var pattern in patterns)
        {
            if (FileSystemName.MatchesSimpleExpression(pattern, name))
            {
                return true;
            }
        }

        return false;
    }
}
