using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Impact;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Runner.Impact.Weaving;

namespace ParallelTestSdk.Runner.Impact;

/// <summary>Keeps the woven copy and the map of each assembly, so that only what was rebuilt is woven again.</summary>
/// <param name="folder">Belongs to this run alone while it lasts.</param>
/// <param name="context">All else that a copy or its map depends on.</param>
internal sealed class WovenAssemblies(string folder, AssemblyWeaver weaver, string context)
{
    private static readonly Guid OwnBuild = typeof(WovenAssemblies).Module.ModuleVersionId;

    /// <summary>The woven assembly or its symbols, which may not exist.</summary>
    public string PathOf(string fileName) => Path.Combine(folder, fileName);

    public AssemblyMap Get(string source, bool hasTests)
    {
        var hash = HashWithSymbols(source);
        var key = StableHash.Of($"{OwnBuild} {hash} {weaver.ProbesPath} {context}");
        var id = new Guid([.. BitConverter.GetBytes(key), .. BitConverter.GetBytes(hash)]);
        var target = PathOf(Path.GetFileName(source));
        var mapPath = $"{target}.map";
        if (File.Exists(target) && ReadMap(mapPath) is { } known && known.Id == id)
        {
            return known;
        }

        // The map is written last, so it never stands for half a copy.
        Directory.CreateDirectory(folder);
        File.Delete(mapPath);
        File.Delete(Path.ChangeExtension(target, ".pdb"));
        var map = weaver.Weave(source, target, id, hasTests);
        if (HashWithSymbols(source) != hash)
        {
            throw new IOException("a build changed it meanwhile");
        }

        TextFile.Write(mapPath, stream =>
        {
            using var writer = new BinaryWriter(stream, TextFile.Utf8, leaveOpen: true);
            writer.Write(OwnBuild.ToString());
            map.Write(writer);
        });
        return map;
    }

    private static ulong HashWithSymbols(string assembly)
    {
        var symbols = Path.ChangeExtension(assembly, ".pdb");
        return (FileHash.Of(assembly) * 31) + (File.Exists(symbols) ? FileHash.Of(symbols) : 0);
    }

    private static AssemblyMap? ReadMap(string path)
    {
        try
        {
            using var reader = new BinaryReader(new MemoryStream(File.ReadAllBytes(path)));
            return reader.ReadString() == OwnBuild.ToString() ? AssemblyMap.Read(reader) : null;
        }
        catch (Exception error) when (error is IOException or FormatException)
        {
            // It is missing or cut short, and is made again.
            return null;
        }
    }
}
