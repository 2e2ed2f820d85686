using System.Reflection.PortableExecutable;
using Mono.Cecil;
using Mono.Cecil.Cil;

namespace ParallelTestSdk.Benchmarks.Mutations;

/// <summary>
/// A compiler lists every source file in the symbols, and Cecil only those that some instruction comes from. The
/// package would take the others, such as an enum's, for new data files and run everything.
/// </summary>
internal static class SourceList
{
    /// <summary>The line of a sequence point that debuggers and stack traces pass over.</summary>
    private const int HiddenLine = 0xFEEFEE;

    /// <summary>Names each source file without code in a hidden sequence point.</summary>
    public static void Keep(ModuleDefinition module)
    {
        var methods = module
            .GetTypes()
            .SelectMany(type => type.Methods)
            .Where(method => method.HasBody && method.DebugInformation.HasSequencePoints)
            .ToList();
        var withCode = methods.SelectMany(method => method.DebugInformation.SequencePoints);
        var withoutCode = Read(module.FileName).Except(withCode.Select(point => point.Document.Url)).ToList();

        // Sequence points must be in the order of their instructions.
        var withRoom = methods.Where(method =>
            method.DebugInformation.SequencePoints[^1].Offset < method.Body.Instructions[^1].Offset
        );
        foreach (var (path, method) in withoutCode.Zip(withRoom))
        {
            var point = new SequencePoint(method.Body.Instructions[^1], new Document(path))
            {
                StartLine = HiddenLine,
                EndLine = HiddenLine,
            };
            method.DebugInformation.SequencePoints.Add(point);
        }
    }

    private static List<string> Read(string assemblyPath)
    {
        using var assembly = new PEReader(File.OpenRead(assemblyPath));
        if (!assembly.TryOpenAssociatedPortablePdb(assemblyPath, OpenIfThere, out var symbols, out _))
        {
            return [];
        }

        using (symbols)
        {
            var reader = symbols!.GetMetadataReader();
            return [.. reader.Documents.Select(handle => reader.GetString(reader.GetDocument(handle).Name))];
        }
    }

    private static FileStream? OpenIfThere(string path) => File.Exists(path) ? File.OpenRead(path) : null;
}
