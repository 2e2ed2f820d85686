using System.Globalization;
using System.IO.Enumeration;

namespace ParallelTestSdk.Runner.Processes;

/// <summary>On Unix, a .NET process that is killed leaves its debugger's pipes and its diagnostic socket in the temp folder.</summary>
internal static class RuntimeFiles
{
    public static void Remove(int process)
    {
        if (OperatingSystem.IsWindows())
        {
            return;
        }

        var id = process.ToString(CultureInfo.InvariantCulture);
        var (pipe, socket) = ($"clr-debug-pipe-{id}-", $"dotnet-diagnostic-{id}-");
        try
        {
            new FileSystemEnumerable<string>(
                Path.GetTempPath(),
                (ref entry) => entry.ToFullPath(),
                new() { AttributesToSkip = 0 }
            )
            {
                ShouldIncludePredicate = (ref entry) =>
                    entry.FileName.StartsWith(pipe) || entry.FileName.StartsWith(socket),
            }
                .ToList()
                .ForEach(File.Delete);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // They are empty.
        }
    }
}
