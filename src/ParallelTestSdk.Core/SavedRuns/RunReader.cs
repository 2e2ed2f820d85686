using System.Text;
using System.Text.Json;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.SavedRuns;

/// <summary>Reads what <see cref="RunWriter"/> wrote, and turns damage into errors that name the line.</summary>
internal static class RunReader
{
    private const int MaxGigabytes = 1;
    private const long MaxBytes = (long)MaxGigabytes << 30;
    private const int BufferBytes = 1 << 16;

    public static SavedRun Read(string path)
    {
        using var stream = Open(path);
        return Read(stream, path);
    }

    /// <summary>Reads the first line only.</summary>
    public static RunIdentity ReadIdentity(string path)
    {
        using var reader = new StreamReader(Open(path));
        return ReadFirstLine(reader, path);
    }

    /// <summary>Parses no line, since reading a run of 60,000 tests takes a second.</summary>
    public static bool HasFailedTest(string path)
    {
        const string OutcomeField = "\"outcome\":\"";
        var failed = OutcomeWords.Of(Outcome.Failed);
        using var reader = new StreamReader(Open(path), bufferSize: BufferBytes);
        while (reader.ReadLine() is { } line)
        {
            if (!line.StartsWith("{\"event\":\"test\"", StringComparison.Ordinal))
            {
                continue;
            }

            // The first is the final result's, and any others are those of earlier attempts.
            var field = line.IndexOf(OutcomeField, StringComparison.Ordinal);
            if (field >= 0 && line.AsSpan(field + OutcomeField.Length).StartsWith(failed, StringComparison.Ordinal))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>
    /// A run that broke off, even in the middle of a line, comes back unfinished. Other damage is an error.
    /// </summary>
    /// <param name="source">The file's name for messages.</param>
    public static SavedRun Read(Stream stream, string source)
    {
        using var reader = new StreamReader(
            stream,
            Encoding.UTF8,
            detectEncodingFromByteOrderMarks: true,
            BufferBytes,
            leaveOpen: true
        );
        var run = new SavedRun(ReadFirstLine(reader, source), source);
        var builder = new SavedRunBuilder(run);
        var lineNumber = 1;
        while (reader.ReadLine() is { } line)
        {
            lineNumber++;
            if (string.IsNullOrWhiteSpace(line))
            {
                continue;
            }

            try
            {
                using var document = JsonDocument.Parse(line);
                builder.Add(new EventFields(document.RootElement));
            }
            catch (JsonException error) when (!run.Finished && reader.EndOfStream)
            {
                // The run broke off in the middle of its last line.
                DiagnosticLog.Swallowed(error);
                break;
            }
            catch (Exception error) when (IsDamage(error))
            {
                var cause = error is InvalidDataException ? error.Message : "it is not an event of a saved run";
                throw new UserErrorException(
                    UserErrorException.BadFile,
                    $"{source}({lineNumber}) is damaged: {cause}."
                );
            }
        }

        return run;
    }

    private static FileStream Open(string path)
    {
        var file = new FileInfo(TextFile.Resolve(path));
        if (!file.Exists)
        {
            throw new UserErrorException(UserErrorException.BadFile, $"{path} does not exist.");
        }

        if (file.Length == 0)
        {
            throw NotASavedRun(path);
        }

        if (file.Length > MaxBytes)
        {
            throw new UserErrorException(
                UserErrorException.FileTooLarge,
                $"{path} is larger than the limit of {MaxGigabytes} GB."
            );
        }

        return new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
    }

    private static RunIdentity ReadFirstLine(StreamReader reader, string source)
    {
        try
        {
            // The first character is checked so that a file of another kind, perhaps all one line, is not read whole.
            var identity = reader.Peek() == '{' ? IdentityLine.Parse(reader.ReadLine()!, source) : null;
            return identity ?? throw NotASavedRun(source);
        }
        catch (Exception error) when (IsDamage(error))
        {
            DiagnosticLog.Swallowed(error);
            throw NotASavedRun(source);
        }
    }

    private static bool IsDamage(Exception error) =>
        error
            is JsonException
                or InvalidOperationException
                or FormatException
                or KeyNotFoundException
                or InvalidDataException
                or ArgumentException;

    private static UserErrorException NotASavedRun(string source) =>
        new(UserErrorException.BadFile, $"{source} is not a saved run of ParallelTestSdk.");
}
