using System.Diagnostics;
using Microsoft.Testing.Platform.Configurations;
using Microsoft.Testing.Platform.Extensions.CommandLine;
using Microsoft.Testing.Platform.Services;

namespace ParallelTestSdk.MtpBridge.FrontEnd;

/// <summary>Writes down what only the running application knows of the user's request. The core's <c>MtpRequest</c> reads it.</summary>
internal static class RequestFile
{
    public static void Write(string runFolder, ITestFramework framework, IServiceProvider services)
    {
        var options = Options(services);
        using var writer = new BinaryWriter(File.Create(Path.Combine(runFolder, "request")));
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
            Array.ForEach(values, writer.Write);
        }
    }

    /// <summary>The options that are set, also by a response file, testconfig.json or the user's own <c>Main</c>; null if MTP does not tell.</summary>
    private static List<(string Name, string[] Values, string Provider)>? Options(IServiceProvider services)
    {
        var (commandLine, set) = (services.GetCommandLineOptions(), new List<(string, string[], string)>());
        try
        {
            var handler = commandLine.Has("_commandLineOptions")
                ? commandLine.Get("_commandLineOptions")!
                : commandLine;
            foreach (var provider in handler.Items("CommandLineOptionsProviders").Cast<ICommandLineOptionsProvider>())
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
        catch (Exception error) when (Members.IsMismatch(error))
        {
            return null;
        }
    }
}
