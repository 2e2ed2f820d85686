using System.Reflection.Metadata;
using System.Reflection.PortableExecutable;
using Microsoft.Build.Framework;

namespace ParallelTestSdk.Tasks.Packing;

/// <summary>
/// Tells whether compiled code uses our test library. A compiler records only the references that the code needs.
/// </summary>
[MSBuildMultiThreadableTask]
public sealed class FindTestLibraryUse : Microsoft.Build.Utilities.Task
{
    /// <summary>The second is the unsigned assembly, which forwards to the first.</summary>
    private static readonly string[] LibraryNames = ["ParallelTestSdk.Library", "ParallelTestSdk"];

    /// <summary>Full paths. Files that are no assemblies, and the library's own, are passed over.</summary>
    public string[] Files { get; set; } = [];

    [Output]
    public bool IsUsed { get; private set; }

    public override bool Execute()
    {
        IsUsed = Files.Where(MayBeUsersAssembly).Any(UsesLibrary);
        return true;
    }

    private static bool MayBeUsersAssembly(string path) =>
        Path.GetExtension(path).ToUpperInvariant() is ".DLL" or ".EXE"
        && !LibraryNames.Contains(Path.GetFileNameWithoutExtension(path));

    private bool UsesLibrary(string path)
    {
        try
        {
            using var file = new PEReader(File.OpenRead(path));
            if (!file.HasMetadata)
            {
                return false;
            }

            var reader = file.GetMetadataReader();
            var names = reader.AssemblyReferences.Select(handle => reader.GetAssemblyReference(handle).Name);
            return names.Any(name => LibraryNames.Contains(reader.GetString(name)));
        }
        catch (BadImageFormatException)
        {
            // It is native code, or has only the extension of an assembly.
            return false;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // A dependency too many does less harm than one too few.
            Log.LogMessage(MessageImportance.Low, "{0} may use the test library: {1}", path, error.Message);
            return true;
        }
    }
}
