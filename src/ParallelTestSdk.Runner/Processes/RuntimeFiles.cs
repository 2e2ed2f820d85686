using System.Globalization;
using System.IO.Enumeration;
using ParallelTestSdk.Core.Logging;

namespace ParallelTestSdk.Runner.Processes;

/// <summary>
/// On Unix, a .NET process that is killed leaves its debugger's pipes and its diagnostic socket in the temp folder.
/// </summary>
internal static class RuntimeFiles
{
    public static void Remove(int processId)
    {
        if (OperatingSystem.IsWindows())
        {
            return;
        }

        try
        {
            foreach (var path in Find(processId))
            {
                File.Delete(path);
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // The files are empty, so little is lost if they stay.
            DiagnosticLog.Swallowed(error);
        }
    }

    /// <summary>Reads the temp folder, which may be large, once and with no string for each entry.</summary>
    private static List<string> Find(int processId)
    {
        var id = processId.ToString(CultureInfo.InvariantCulture);
        var pipePrefix = $"clr-debug-pipe-{id}-";
        var socketPrefix = $"dotnet-diagnostic-{id}-";
        var options = new EnumerationOptions { AttributesToSkip = FileAttributes.None };
        var paths = new FileSystemEnumerable<string>(Path.GetTempPath(), (ref entry) => entry.ToFullPath(), options)
        {
            ShouldIncludePredicate = (ref entry) =>
                entry.FileName.StartsWith(pipePrefix) || entry.FileName.StartsWith(socketPrefix),
        };
        return [.. paths];
    }
}
