using ParallelTestSdk.Core.Mtp;

namespace ParallelTestSdk.Runner.Mtp;

/// <summary>
/// Follows the file to which a host appends its frames. A file, unlike a socket, keeps what a host wrote before it
/// crashed.
/// </summary>
internal sealed class FrameReader(string path) : IDisposable
{
    private const int BufferBytes = 64 * 1024;

    /// <summary>A host whose tests print without end must not fill our memory.</summary>
    private const int MaxBytesAtOnce = 8 * 1024 * 1024;

    private FileStream? file;

    /// <summary>The whole frames that have come since the last call, or the first few megabytes of them.</summary>
    public List<MtpFrame> Read()
    {
        var frames = new List<MtpFrame>();
        file ??= OpenIfPresent();
        if (file is null)
        {
            return frames;
        }

        var start = file.Position;
        var fileLength = file.Length;
        while (file.Position - start < MaxBytesAtOnce && file.ReadFrameIfComplete(fileLength) is { } frame)
        {
            frames.Add(frame);
        }

        return frames;
    }

    public void Dispose() => file?.Dispose();

    private FileStream? OpenIfPresent() =>
        File.Exists(path)
            ? new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, BufferBytes)
            : null;
}
