using System.Buffers.Binary;
using System.Security.Cryptography;

namespace ParallelTestSdk.Runner.Impact;

internal static class FileHash
{
    public static ulong Of(string path)
    {
        using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
        return BinaryPrimitives.ReadUInt64LittleEndian(SHA256.HashData(file));
    }

    public static ulong Of(byte[] content) => BinaryPrimitives.ReadUInt64LittleEndian(SHA256.HashData(content));
}
