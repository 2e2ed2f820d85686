using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.Impact;

/// <summary>
/// One project's files in the store's folder. A run reads them all, writes one with a new name, and removes those that
/// it read. So runs need no lock, and the files of several machines can be put into one folder.
/// </summary>
/// <param name="project">Names the assembly, framework, configuration and leg, in characters that suit a file.</param>
/// <param name="system">Such as <c>linux-x64</c>.</param>
internal sealed class ReceiptStore(string folder, string project, string system)
{
    public const string Extension = ".receipts";

    private const int MaxBytes = 256 * 1024 * 1024;
    private const int MaxListings = 5;

    private List<string> filesRead = [];

    private string Owner => $"{project}@{system}";

    /// <returns>No sets if any file cannot be used, since it may have said that a class failed.</returns>
    public (List<ReceiptSet> Sets, string? Problem) Read()
    {
        for (var listing = 1; ; listing++)
        {
            try
            {
                return ReadListed();
            }
            catch (FileNotFoundException error) when (listing < MaxListings)
            {
                // Another run has just replaced the file.
                DiagnosticLog.Swallowed(error);
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException)
            {
                return ([], $"the receipts in {folder} cannot be read: {error.Message.TrimEnd('.')}");
            }
        }
    }

    public void Write(ReceiptSet set)
    {
        var name = $"{Owner}@{Guid.NewGuid().ToString("N")[..12]}{Extension}";
        TextFile.Write(Path.Combine(folder, name), ReceiptFormat.Write(set, Owner));
        filesRead.ForEach(TextFile.Delete);
    }

    private static bool HasPrefix(string path, string prefix) =>
        Path.GetFileName(path).StartsWith($"{prefix}@", StringComparison.Ordinal);

    private static byte[] ReadBytes(string path)
    {
        using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
        if (file.Length > MaxBytes)
        {
            throw new InvalidDataException($"is larger than the limit of {MaxBytes >> 20} MB");
        }

        var bytes = new byte[file.Length];
        file.ReadExactly(bytes);
        return bytes;
    }

    private (List<ReceiptSet> Sets, string? Problem) ReadListed()
    {
        var all = Directory.Exists(folder) ? Directory.GetFiles(folder, $"*{Extension}") : [];
        filesRead = [.. all.Where(path => HasPrefix(path, Owner)).Order(StringComparer.Ordinal)];
        if (filesRead.Count == 0 && Array.Find(all, path => HasPrefix(path, project)) is { } foreign)
        {
            return ([], $"{foreign} was written on another system than {system}");
        }

        var sets = new List<ReceiptSet>();
        foreach (var path in filesRead)
        {
            try
            {
                sets.Add(ReceiptFormat.Read(ReadBytes(path), Owner));
            }
            catch (InvalidDataException error)
            {
                return ([], $"{path} {Words.Safe(error.Message)}");
            }
        }

        return (sets, null);
    }
}
