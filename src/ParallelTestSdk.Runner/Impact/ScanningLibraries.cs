using System.Reflection.Metadata;
using System.Reflection.PortableExecutable;
using ParallelTestSdk.Core.Logging;

namespace ParallelTestSdk.Runner.Impact;

/// <summary>Tells the third-party assemblies that may list the user's types, themselves or through another.</summary>
/// <param name="folders">The output folder, and those of <see cref="HostRuntime"/>.</param>
internal sealed class ScanningLibraries(IReadOnlyList<string> folders)
{
    /// <summary>
    /// The starts of the names of those that scan only for tests, or only an assembly that the user's code hands them.
    /// Both are covered by other rules, and nearly every test uses one of these.
    /// </summary>
    private static readonly string[] Harmless =
    [
        "AwesomeAssertions",
        "Castle.Core",
        "FluentAssertions",
        "FSharp.Core",
        "Microsoft.Testing.",
        "Microsoft.TestPlatform.",
        "Microsoft.VisualStudio.TestPlatform.",
        "Moq",
        "mscorlib",
        "MSTest.",
        "netstandard",
        "NSubstitute",
        "nunit.framework",
        "NUnit3.",
        "ParallelTestSdk",
        "Shouldly",
        "TUnit.",
        "xunit.",
    ];

    private static readonly string[] Scans = ["GetTypes", "GetExportedTypes", "get_DefinedTypes", "get_ExportedTypes"];

    private readonly Dictionary<string, Library> libraries = [];
    private readonly Dictionary<string, bool> answers = [];

    public bool MayScan(string name)
    {
        if (!answers.TryGetValue(name, out var answer))
        {
            answers[name] = answer = Reaches(name, seen: []);
        }

        return answer;
    }

    private static Library ReadOrDoubt(string path)
    {
        try
        {
            return Read(path);
        }
        catch (Exception error) when (error is IOException or BadImageFormatException or InvalidOperationException)
        {
            // It has no metadata, or a build is replacing it.
            DiagnosticLog.Swallowed(error);
            return new Library(Scans: true, []);
        }
    }

    private static Library Read(string path)
    {
        using var file = new PEReader(File.OpenRead(path));
        var reader = file.GetMetadataReader();
        var scans = reader.MemberReferences.Any(handle => IsScan(reader, reader.GetMemberReference(handle)));
        var references = reader.AssemblyReferences.Select(one =>
            reader.GetString(reader.GetAssemblyReference(one).Name)
        );
        return new Library(scans, [.. references]);
    }

    private static bool IsScan(MetadataReader reader, MemberReference member) =>
        member.Parent.Kind == HandleKind.TypeReference
        && Array.Exists(Scans, name => reader.StringComparer.Equals(member.Name, name))
        && reader.GetString(reader.GetTypeReference((TypeReferenceHandle)member.Parent).Namespace)
            == "System.Reflection";

    private bool Reaches(string name, HashSet<string> seen)
    {
        if (!seen.Add(name))
        {
            return false;
        }

        if (!libraries.TryGetValue(name, out var library))
        {
            libraries[name] = library = Find(name);
        }

        return library.Scans || library.References.Exists(reference => Reaches(reference, seen));
    }

    private Library Find(string name)
    {
        if (Array.Exists(Harmless, start => name.StartsWith(start, StringComparison.Ordinal)))
        {
            return new Library(Scans: false, []);
        }

        var folder = folders.FirstOrDefault(candidate => File.Exists(Path.Combine(candidate, $"{name}.dll")));
        if (folder is null)
        {
            return new Library(Scans: !name.StartsWith("System.", StringComparison.Ordinal), []);
        }

        var isBaseLibrary = Path.GetFileName(Path.GetDirectoryName(folder)) == HostRuntime.BaseFramework;
        return isBaseLibrary ? new Library(Scans: false, []) : ReadOrDoubt(Path.Combine(folder, $"{name}.dll"));
    }

    private sealed record Library(bool Scans, List<string> References);
}
