namespace ParallelTestSdk.Runner.Mtp;

/// <summary>Follows the file to which a host appends its frames. A file, unlike a socket, keeps what a host wrote before it crashed.</summary>
internal sealed class FrameReader(string path) : IDisposable
{
    private const int Header = 5;

    /// <summary>A host whose tests print without end must not fill our memory.</summary>
    private const int BytesAtOnce = 8 << 20;

    private BinaryReader? reader;

    /// <summary>The whole frames that have come since the last call, or the first few megabytes of them.</summary>
    public List<(char Kind, byte[] Body)> Read()
    {
        var frames = new List<(char, byte[])>();
        reader ??= File.Exists(path)
            ? new(new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, 1 << 16))
            : null;
        if (reader?.BaseStream is not { } file)
        {
            return frames;
        }

        for (
            var (start, end) = (file.Position, file.Length);
            end - file.Position >= Header && file.Position - start < BytesAtOnce;

        )
        {
            var (kind, length) = ((char)reader.ReadByte(), reader.ReadInt32());
            if (end - file.Position < length)
            {
                file.Position -= Header;
                break;
            }

            frames.Add((kind, reader.ReadBytes(length)));
        }

        return frames;
    }

    public void Dispose() => reader?.Dispose();
}
