using System.Globalization;
using Microsoft.Testing.Platform.CommandLine;
using Microsoft.Testing.Platform.Configurations;
using Microsoft.Testing.Platform.Services;
using ParallelTestSdk.Core.Logging;

namespace ParallelTestSdk.MtpBridge.FrontEnd;

/// <summary>The front's own log under MTP's <c>--diagnostic</c>. It is named like the coordinator's.</summary>
internal static class FrontLog
{
    public static void OpenIfAsked(IServiceProvider services)
    {
        var options = services.GetService(typeof(ICommandLineOptions)) as ICommandLineOptions;
        if (options is null || !options.IsOptionSet("diagnostic"))
        {
            return;
        }

        options.TryGetOptionArgumentList("diagnostic-output-directory", out var chosenFolder);
        var folder = chosenFolder?.FirstOrDefault() ?? services.GetConfiguration().GetTestResultDirectory();
        var name = string.Create(
            CultureInfo.InvariantCulture,
            $"log_{DateTime.Now:yyMMddHHmmssfff}_{Environment.ProcessId}{DiagnosticLog.Marker}front.log"
        );

        // The path is made absolute now, since a test in the single host may change the working folder.
        DiagnosticLog.Open(Path.GetFullPath(Path.Combine(folder, name)));
    }
}
