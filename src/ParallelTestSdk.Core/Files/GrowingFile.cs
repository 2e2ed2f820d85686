namespace ParallelTestSdk.Core.Files;

/// <summary>Follows a text file that another process appends lines to.</summary>
internal sealed class GrowingFile(string path)
{
    private long position;

    /// <summary>The whole lines that have come since the last call, with their line ends.</summary>
    public string ReadNew()
    {
        if (new FileInfo(path) is not { Exists: true } file || file.Length == position)
        {
            return "";
        }

        using var stream = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete)
        {
            Position = position,
        };
        var bytes = new byte[stream.Length - position];
        stream.ReadExactly(bytes);
        var wholeLinesLength = Array.LastIndexOf(bytes, (byte)'\n') + 1;
        position += wholeLinesLength;
        return System.Text.Encoding.UTF8.GetString(bytes, 0, wholeLinesLength);
    }
}
