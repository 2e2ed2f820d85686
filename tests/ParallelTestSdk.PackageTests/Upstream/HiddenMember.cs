using System.Reflection;
using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;
using System.Reflection.PortableExecutable;

namespace ParallelTestSdk.PackageTests.Upstream;

/// <summary>
/// A type or member that a copy of its assembly no longer has under its name. The assembly's own code refers to it by
/// row, and so still works, as that of a later release would.
/// </summary>
/// <param name="Library">The assembly's simple name.</param>
internal sealed record HiddenMember(string Library, string Name, int Token)
{
    public static HiddenMember Of(MemberInfo member) =>
        new(member.Module.Assembly.GetName().Name!, member.Name, member.MetadataToken);

    /// <summary>The assembly from that folder, in which the name has lost its first letter.</summary>
    public byte[] ImageFrom(string folder)
    {
        var image = File.ReadAllBytes(PathIn(folder));
        using var reader = new PEReader(new MemoryStream(image));
        var metadata = reader.GetMetadataReader();
        var table = (TableIndex)(Token >> 24);
        var row = MetadataTokens.GetRowNumber(MetadataTokens.EntityHandle(Token));
        var cell =
            reader.PEHeaders.MetadataStartOffset
            + metadata.GetTableMetadataOffset(table)
            + ((row - 1) * metadata.GetTableRowSize(table))
            + OffsetOfName(table);

        // The cell is an offset into the heap of names, in two or four bytes with the lowest first.
        while (++image[cell] == 0)
        {
            cell++;
        }

        return image;
    }

    public void HideIn(string folder)
    {
        var image = ImageFrom(folder);

        // The build may have linked the file to the one in NuGet's folder, which must not be overwritten.
        File.Delete(PathIn(folder));
        File.WriteAllBytes(PathIn(folder), image);
    }

    /// <summary>From ECMA-335, partition II, section 22.</summary>
    private static int OffsetOfName(TableIndex table) =>
        table switch
        {
            TableIndex.Field or TableIndex.Property => 2,
            TableIndex.TypeDef => 4,
            TableIndex.MethodDef => 8,
            _ => throw new ArgumentOutOfRangeException(nameof(table)),
        };

    private string PathIn(string folder) => Path.Combine(folder, $"{Library}.dll");
}
