using System.Text;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Internal;

namespace ParallelTestSdk.Core.Files;

/// <summary>Reads text files as editors, shells and spreadsheets save them, and writes them atomically.</summary>
internal static class TextFile
{
    public const int MaxBytes = 32 * 1024 * 1024;

    private const char ByteOrderMark = '\uFEFF';
    private const char ZeroWidthSpace = '\u200B';
    private const char DosEndOfFile = '\u001A';
    private const int ConflictMarkerLength = 7;

    public static readonly UTF8Encoding Utf8 = new(encoderShouldEmitUTF8Identifier: false);

    /// <summary>Bytes that are no valid text come back as U+FFFD, which <see cref="IsGarbled"/> finds.</summary>
    public static string Read(string path)
    {
        using var stream = HeldFile.Retry(() =>
            new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete)
        );
        if (!stream.CanSeek)
        {
            throw new IOException("It is not a regular file.");
        }

        CheckSize(path);
        var bytes = new byte[stream.Length];
        stream.ReadExactly(bytes);
        using var reader = new StreamReader(
            new MemoryStream(bytes),
            GuessEncoding(bytes),
            detectEncodingFromByteOrderMarks: true
        );
        return reader.ReadToEnd();
    }

    public static void CheckSize(string path)
    {
        if (new FileInfo(Resolve(path)) is { Exists: true, Length: > MaxBytes })
        {
            throw new UserErrorException(
                UserErrorException.FileTooLarge,
                $"{path} is larger than the limit of {MaxBytes >> 20} MB."
            );
        }
    }

    /// <summary>The lines that are not empty, with their numbers, and without what a spreadsheet adds.</summary>
    public static IEnumerable<(int Number, string Text)> Lines(string text)
    {
        using var reader = new StringReader(text);
        var number = 0;
        while (reader.ReadLine() is { } raw)
        {
            number++;
            var line = CleanLine(raw);
            var isExcelSeparatorHint = number == 1 && line.StartsWith("sep=", StringComparison.OrdinalIgnoreCase);
            if (line.Length > 0 && !isExcelSeparatorHint)
            {
                yield return (number, line);
            }
        }
    }

    public static bool IsConflictMarker(string line) =>
        line.Length >= ConflictMarkerLength
        && line[..ConflictMarkerLength] is "<<<<<<<" or "=======" or ">>>>>>>" or "|||||||";

    public static bool IsGarbled(string line) => line.AsSpan().IndexOfAny('\0', '\uFFFD') >= 0;

    public static void Write(string path, string text) => Write(path, Utf8.GetBytes(text));

    public static void Write(string path, byte[] bytes) => Write(path, stream => stream.Write(bytes));

    /// <summary>Writes a temporary file and renames it, so that no reader sees half a file.</summary>
    public static void Write(string path, Action<Stream> write)
    {
        path = Resolve(path);
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        var temporary = $"{path}.{Guid.NewGuid():N}.tmp";
        try
        {
            using (var stream = File.Create(temporary))
            {
                write(stream);
            }

            if (!OperatingSystem.IsWindows() && File.Exists(path))
            {
                File.SetUnixFileMode(temporary, File.GetUnixFileMode(path));
            }

            HeldFile.Retry(() => File.Move(temporary, path, overwrite: true));
        }
        finally
        {
            Delete(temporary);
        }
    }

    public static void Delete(string path) => HeldFile.Retry(() => File.Delete(path));

    /// <summary>The file behind a symbolic link, since a rename would replace the link itself.</summary>
    public static string Resolve(string path)
    {
        var file = new FileInfo(path);
        return file.LinkTarget is null ? file.FullName : file.ResolveLinkTarget(returnFinalTarget: true)!.FullName;
    }

    private static string CleanLine(string raw)
    {
        // `cat` leaves the byte-order marks of later files in the middle.
        var line = raw.Trim().Trim(ByteOrderMark, ZeroWidthSpace, DosEndOfFile);

        // A spreadsheet adds empty cells at the end, and quotes a cell that holds a separator.
        line = line.TrimEnd(',', ';', '\t', ' ').Trim();
        if (line is ['"', .., '"'])
        {
            return line[1..^1].Replace("\"\"", "\"", StringComparison.Ordinal).Trim();
        }

        return line;
    }

    /// <summary>For a file without a byte-order mark. In UTF-16, every other byte of ASCII text is zero.</summary>
    private static Encoding GuessEncoding(byte[] bytes) =>
        bytes switch
        {
            [not 0, 0, not 0, 0, ..] => Encoding.Unicode,
            [0, not 0, 0, not 0, ..] => Encoding.BigEndianUnicode,
            _ => Utf8,
        };
}
