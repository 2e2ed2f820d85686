using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.Replay;

/// <summary>Reads the file that ParallelReplay names: a batch file or a saved run.</summary>
internal static class ReplayFile
{
    /// <summary>A saved run names its format within this many characters.</summary>
    private const int HeaderLength = 200;

    public static ReplayScript Read(string path)
    {
        try
        {
            if (new FileInfo(TextFile.Resolve(path)) is not { Exists: true, Length: > 0 })
            {
                throw new FileNotFoundException();
            }

            if (!IsSavedRun(path))
            {
                return BatchFileReader.Parse(path, TextFile.Read(path));
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            var why = error is FileNotFoundException or DirectoryNotFoundException
                ? "there is no such file, or it is empty."
                : error.Message;
            throw new UserErrorException(
                UserErrorException.BadFile,
                $"{Experiment.ReplayProperty} cannot read {path}: {why} It accepts last, a saved run or a batch file."
            );
        }

        var script = ReplayBuilder.Of(SavedTimeline.Of(RunReader.Read(path)));
        if (script.Steps.Count == 0)
        {
            throw new UserErrorException(
                UserErrorException.BadFile,
                $"{Experiment.ReplayProperty} has nothing to replay: no test ran in {path}."
            );
        }

        return script;
    }

    private static bool IsSavedRun(string path)
    {
        using var reader = new StreamReader(
            new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete)
        );
        var header = new char[HeaderLength];
        var length = reader.ReadBlock(header);
        return header.AsSpan(0, length).Contains($"\"{RunWriter.Format}\"", StringComparison.Ordinal);
    }
}
