using Microsoft.Testing.Platform.CommandLine;
using Microsoft.Testing.Platform.Configurations;
using Microsoft.Testing.Platform.Services;
using ParallelTestSdk.Core.Logging;

namespace ParallelTestSdk.MtpBridge.FrontEnd;

/// <summary>The front's own log under MTP's <c>--diagnostic</c>.</summary>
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
        DiagnosticLog.Open(DiagnosticFiles.OfFrontInFolder(folder));
    }
}
