namespace ParallelTestSdk.Core.Impact;

/// <summary>The hashes of one of the user's own assemblies.</summary>
/// <param name="Id">The module id of its woven copy.</param>
internal sealed record AssemblyMap(string Name, Guid Id)
{
    /// <summary>In the order of their probes.</summary>
    public List<CodePart> Methods { get; init; } = [];

    public List<CodePart> Types { get; init; } = [];

    /// <summary>What may affect any test: the assembly's attributes and resources, and suite-wide hooks.</summary>
    public List<CodePart> Globals { get; init; } = [];

    /// <summary>A hash of its file version and informational version, less the commit's suffix.</summary>
    public ulong Version { get; init; }

    /// <summary>The names of the assemblies that it references.</summary>
    public List<string> References { get; init; } = [];

    /// <summary>The paths of its source files, as the compiler saw them. Empty without symbols.</summary>
    public List<string> Sources { get; init; } = [];

    /// <summary>
    /// The types that are marked never to run, by key, and such methods, by their type's key and name.
    /// </summary>
    public List<string> Ignored { get; init; } = [];

    public static AssemblyMap Read(BinaryReader reader) =>
        new(reader.ReadString(), Guid.Parse(reader.ReadString()))
        {
            Methods = reader.ReadList(ReadPart),
            Types = reader.ReadList(ReadPart),
            Globals = reader.ReadList(ReadPart),
            Version = reader.ReadUInt64(),
            References = reader.ReadTexts(),
            Sources = reader.ReadTexts(),
            Ignored = reader.ReadTexts(),
        };

    public void Write(BinaryWriter writer)
    {
        writer.Write(Name);
        writer.Write(Id.ToString());
        writer.WriteList(Methods, WritePart);
        writer.WriteList(Types, WritePart);
        writer.WriteList(Globals, WritePart);
        writer.Write(Version);
        writer.WriteTexts(References);
        writer.WriteTexts(Sources);
        writer.WriteTexts(Ignored);
    }

    private static CodePart ReadPart(BinaryReader reader) =>
        new(reader.ReadString(), reader.ReadUInt64(), reader.ReadTexts(), (Reach)reader.ReadInt32());

    private static void WritePart(BinaryWriter writer, CodePart part)
    {
        writer.Write(part.Key);
        writer.Write(part.Hash);
        writer.WriteTexts(part.Uses);
        writer.Write((int)part.Reach);
    }
}
