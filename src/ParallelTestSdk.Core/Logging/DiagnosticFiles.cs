using System.Globalization;

namespace ParallelTestSdk.Core.Logging;

/// <summary>Names our logs, which stand beside those of the test platform. The bridge links this file.</summary>
internal static class DiagnosticFiles
{
    private const string HostMarker = ".host.";

    /// <summary>Tells apart the runs that log to one folder, such as the projects of a solution.</summary>
    private static string Stamp =>
        string.Create(CultureInfo.InvariantCulture, $"{DateTime.Now:yyMMddHHmmssfff}_{Environment.ProcessId}");

    /// <summary>The coordinator's log under VSTest.</summary>
    /// <param name="hostLog">VSTest's name for its host's log: <c>name.host.time.log</c>.</param>
    public static string BesideHostLog(string hostLog)
    {
        var name = Path.GetFileName(hostLog);
        var marker = name.LastIndexOf(HostMarker, StringComparison.Ordinal);
        var ours =
            marker < 0
                ? $"{name}{DiagnosticLog.Marker}log"
                : name[..marker] + DiagnosticLog.Marker + name[(marker + HostMarker.Length)..];
        return Path.Combine(Path.GetDirectoryName(hostLog)!, ours);
    }

    /// <summary>The log under VSTest that our task, our logger and VSTest's own host share.</summary>
    /// <param name="diag">The value of <c>--diag</c>: a file or a folder, and perhaps <c>;tracelevel=</c>.</param>
    /// <param name="start">The folder from which a relative path starts.</param>
    public static string OfTask(string diag, string start)
    {
        var path = Path.Combine(start, diag.Split(';')[0].Trim('"', ' '));
        var name = Path.EndsInDirectorySeparator(path) ? "log" : Path.GetFileNameWithoutExtension(path);
        return Path.Combine(Path.GetDirectoryName(path) ?? start, $"{name}.task{DiagnosticLog.Marker}{Stamp}.log");
    }

    /// <summary>The coordinator's log under Microsoft.Testing.Platform.</summary>
    public static string InFolder(string folder) => Path.Combine(folder, $"log_{Stamp}{DiagnosticLog.Marker}log");

    /// <summary>The log of our task under Microsoft.Testing.Platform.</summary>
    public static string OfTaskInFolder(string folder) =>
        Path.Combine(folder, $"log_{Stamp}.task{DiagnosticLog.Marker}log");

    /// <summary>The log of the application that <c>dotnet test</c> started under Microsoft.Testing.Platform.</summary>
    public static string OfFrontInFolder(string folder) =>
        Path.Combine(folder, $"log_{Stamp}{DiagnosticLog.Marker}front.log");
}
