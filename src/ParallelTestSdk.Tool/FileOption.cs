using System.CommandLine;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Tool;

internal static class FileOption
{
    /// <summary>Refuses, before any work is done, a value that cannot name a file.</summary>
    public static string Checked(Option option, string path)
    {
        if (string.IsNullOrWhiteSpace(path) || Directory.Exists(path) || Path.EndsInDirectorySeparator(path))
        {
            throw WrongUse.BadValue(
                $"{option.Name} is '{Words.Safe(path)}'. It accepts the path of a file, not of a folder."
            );
        }

        return path;
    }

    /// <summary>The file that the option names, or else the one with the default name in the default folder.</summary>
    public static string OrDefault(ParseResult command, Option<string> option, string folder, string name) =>
        Checked(option, command.GetValue(option) ?? Path.Combine(folder, name));
}
