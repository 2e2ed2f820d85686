namespace ParallelTestSdk.Core.Files;

/// <summary>Follows a text file that another process appends lines to.</summary>
internal sealed class GrowingFile(string path)
{
    private long read;

    /// <summary>The whole lines that have come since the last call, with their line ends.</summary>
    public string ReadNew()
    {
        if (new FileInfo(path) is not { Exists: true } file || file.Length == read)
        {
            return "";
        }

        using var stream = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete)
        {
            Position = read,
        };
        var bytes = new byte[stream.Length - read];
        stream.ReadExactly(bytes);
        var whole = Array.LastIndexOf(bytes, (byte)'\n') + 1;
        read += whole;
        return System.Text.Encoding.UTF8.GetString(bytes, 0, whole);
    }
}
