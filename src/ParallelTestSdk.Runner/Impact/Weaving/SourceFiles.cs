using System.Reflection.PortableExecutable;

namespace ParallelTestSdk.Runner.Impact.Weaving;

/// <summary>Lists what an assembly was compiled from. Cecil shows only the files that have code in them.</summary>
internal static class SourceFiles
{
    /// <returns>Nothing without portable or embedded symbols.</returns>
    public static List<string> Of(string assemblyPath)
    {
        static Stream? Open(string path) => File.Exists(path) ? File.OpenRead(path) : null;

        using var assembly = new PEReader(File.OpenRead(assemblyPath));
        if (!assembly.TryOpenAssociatedPortablePdb(assemblyPath, Open, out var found, out _))
        {
            return [];
        }

        using var symbols = found!;
        var reader = symbols.GetMetadataReader();
        return [.. reader.Documents.Select(document => reader.GetString(reader.GetDocument(document).Name))];
    }
}
