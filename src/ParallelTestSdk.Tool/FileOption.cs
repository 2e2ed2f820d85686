using System.CommandLine;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Tool;

internal static class FileOption
{
    /// <summary>Refuses, before any work is done, a value that cannot name a file.</summary>
    public static string Checked(Option option, string path) =>
        string.IsNullOrWhiteSpace(path) || Directory.Exists(path) || Path.EndsInDirectorySeparator(path)
            ? throw new UserErrorException(
                UserErrorException.BadValue,
                $"{option.Name} is '{Words.Safe(path)}'. It accepts the path of a file, not of a folder."
            )
            : path;
}
