using System.Diagnostics;
using ParallelTestSdk.Core.Files;

namespace ParallelTestSdk.Runner.Workers;

/// <summary>A user's command line, for the system's shell.</summary>
internal static class Shell
{
    public static ProcessStartInfo Command(string command, string folder, IReadOnlyDictionary<string, string> variables)
    {
        // With /s, cmd strips the outer quotes and leaves the rest as it was typed.
        var start = OperatingSystem.IsWindows()
            ? new ProcessStartInfo("cmd.exe", $"/d /s /c \"{command}\"")
            : new ProcessStartInfo("/bin/sh", ["-c", command]);
        start.WorkingDirectory = folder;
        foreach (var name in start.Environment.Keys.ToList())
        {
            if (name.StartsWith(PrivateVariables.Prefix, StringComparison.Ordinal))
            {
                start.Environment.Remove(name);
            }
        }

        foreach (var (name, value) in variables)
        {
            start.Environment[name] = value;
        }

        return start;
    }
}
