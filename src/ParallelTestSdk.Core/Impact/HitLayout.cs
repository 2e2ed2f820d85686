namespace ParallelTestSdk.Core.Impact;

/// <param name="Offset">Where the bytes of its methods start in the file of hits.</param>
internal sealed record WovenModule(string Name, Guid Id, int Offset);

/// <summary>
/// The file in which a host notes the methods that it runs: two flags, the list of modules, and a byte for each method.
/// The probes link this file.
/// </summary>
internal static class HitLayout
{
    /// <summary>Holds the file's path. Child processes inherit it, since xUnit v3 runs its tests in one.</summary>
    public const string Variable = "PARALLEL_TEST_SDK_HITS";

    /// <summary>The place of the byte that says that a woven module has found the file.</summary>
    public const int RecordedFlag = 0;

    /// <summary>The place of the byte that says that a copy of a module without probes was loaded.</summary>
    public const int UnwovenFlag = 1;

    private const int Flags = 2;
    private const int GuidBytes = 16;

    public static byte[] Header(IReadOnlyList<WovenModule> modules)
    {
        using var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes);
        writer.Write(new byte[Flags]);
        writer.Write(modules.Count);
        foreach (var module in modules)
        {
            writer.Write(module.Name);
            writer.Write(module.Id.ToByteArray());
            writer.Write(module.Offset);
        }

        return bytes.ToArray();
    }

    public static List<WovenModule> Read(Stream file)
    {
        using var reader = new BinaryReader(file);
        reader.ReadBytes(Flags);
        var modules = new List<WovenModule>();
        for (var left = reader.ReadInt32(); left > 0; left--)
        {
            modules.Add(
                new WovenModule(reader.ReadString(), new Guid(reader.ReadBytes(GuidBytes)), reader.ReadInt32())
            );
        }

        return modules;
    }
}
