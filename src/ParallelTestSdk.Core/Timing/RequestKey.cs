using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Core.Options;

namespace ParallelTestSdk.Core.Timing;

/// <summary>A digest of what the user asked for, as far as it decides how long the run takes.</summary>
internal static class RequestKey
{
    /// <summary>The starts of MTP's options that select tests or collect coverage.</summary>
    private static readonly string[] MtpOptions = ["--filter", "--treenode-filter", "--cover", "--settings"];

    /// <param name="arguments">The command line of <c>dotnet test</c> under MTP, where MSBuild does not see it.</param>
    public static string Of(RunConfig config, RunOptions options, IEnumerable<string> arguments)
    {
        string[] parts =
        [
            $"{options.Workers}",
            config.Configuration,
            config.Filter,
            config.Collectors,
            config.CommandLineSettings,
            ReadSettings(config.SettingsFile),
            config.Request?.File ?? "",
            .. RelevantArguments(arguments),
        ];
        return Profile.Digest(string.Join('\n', parts));
    }

    private static IEnumerable<string> RelevantArguments(IEnumerable<string> arguments)
    {
        var isRelevant = false;
        foreach (var argument in arguments)
        {
            if (argument.StartsWith('-'))
            {
                // Where coverage is written may differ in each run.
                isRelevant =
                    Array.Exists(MtpOptions, option => argument.StartsWith(option, StringComparison.Ordinal))
                    && !argument.StartsWith("--coverage-output", StringComparison.Ordinal);
            }

            if (isRelevant)
            {
                yield return argument;
            }
        }
    }

    private static string ReadSettings(string path)
    {
        try
        {
            return File.Exists(path) ? File.ReadAllText(path) : path;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // The platform reports it.
            DiagnosticLog.Swallowed(error);
            return path;
        }
    }
}
