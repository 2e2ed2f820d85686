namespace ParallelTestSdk.Core.Files;

/// <summary>Follows a text file that another process appends lines to.</summary>
internal sealed class GrowingFile(string path)
{
    private long position;

    /// <summary>The whole lines that have come since the last call, with their line ends.</summary>
    /// <remarks>A file that has shrunk was emptied or replaced, and is read from its start.</remarks>
    public string ReadNew()
    {
        if (new FileInfo(path) is not { Exists: true } file || file.Length == position)
        {
            return "";
        }

        using var stream = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
        var length = stream.Length;
        if (length < position)
        {
            position = 0;
        }

        stream.Position = position;
        var bytes = new byte[length - position];
        stream.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false);
        var wholeLinesLength = Array.LastIndexOf(bytes, (byte)'\n') + 1;
        position += wholeLinesLength;
        return System.Text.Encoding.UTF8.GetString(bytes, 0, wholeLinesLength);
    }
}
