using System.Diagnostics;
using Microsoft.Testing.Platform.Configurations;
using Microsoft.Testing.Platform.Services;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Core.Mtp;
using ParallelTestSdk.MtpBridge.Upstream;

namespace ParallelTestSdk.MtpBridge.FrontEnd;

/// <summary>
/// Writes down what only the running application knows of the user's request. The core's <c>MtpRequest</c> reads it.
/// </summary>
internal static class RequestFile
{
    public static void Write(RunFolder folder, ITestFramework framework, IServiceProvider services)
    {
        var options = FindSetOptions(services);
        using var writer = new BinaryWriter(File.Create(folder.Request));
        writer.Write(framework.GetType().Assembly.GetName().Name ?? "");
        writer.Write(framework.DisplayName);
        writer.Write(services.GetConfiguration().GetTestResultDirectory());
        writer.Write(Debugger.IsAttached);
        writer.Write(options is not null);
        writer.Write(options?.Count ?? 0);
        foreach (var (name, values, provider) in options ?? [])
        {
            writer.Write(name);
            writer.Write(provider);
            writer.Write(values.Length);
            foreach (var value in values)
            {
                writer.Write(value);
            }
        }
    }

    /// <summary>Includes the options set by a response file, testconfig.json or the user's own <c>Main</c>.</summary>
    /// <returns>Null if this version of MTP does not tell.</returns>
    private static List<(string Name, string[] Values, string Provider)>? FindSetOptions(IServiceProvider services)
    {
        var commandLine = services.GetCommandLineOptions();
        var set = new List<(string, string[], string)>();
        try
        {
            foreach (var provider in MtpMembers.Current.OptionProviders(services))
            {
                foreach (var option in provider.GetCommandLineOptions())
                {
                    if (commandLine.TryGetOptionArgumentList(option.Name, out var values))
                    {
                        set.Add((option.Name, values, provider.DisplayName));
                    }
                }
            }

            return set;
        }
        catch (Exception error) when (Mismatch.Is(error))
        {
            // The coordinator then runs the tests plainly, and says why.
            DiagnosticLog.Swallowed(error);
            return null;
        }
    }
}
