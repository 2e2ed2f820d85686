namespace ParallelTestSdk.Runner.Mtp;

/// <summary>The test application's arguments, split by option as MTP splits them.</summary>
internal sealed class MtpArguments(IReadOnlyList<string> arguments)
{
    /// <summary>These make one report or one verdict of the whole run, or join the application to the process that started it.</summary>
    private static readonly string[] FrontOnly =
    [
        "report",
        "publish",
        "coverage",
        "coverlet",
        "crash",
        "crashdump",
        "hangdump",
        "junit-output-path",
        "github-reporter-style",
        "diagnostic",
        "minimum-expected-tests",
        "zero-tests-policy",
        "ignore-exit-code",
        "timeout",
        "server",
        "dotnet-test",
        "internal",
        "exit-on-process-exit",
    ];

    public static bool IsFrontOnly(string option) =>
        Array.Exists(FrontOnly, name =>
            option.StartsWith(name, StringComparison.OrdinalIgnoreCase)
            && (option.Length == name.Length || option[name.Length] == '-')
        );

    public bool Has(string option) =>
        arguments.Any(argument => option.Equals(OptionOf(argument), StringComparison.OrdinalIgnoreCase));

    /// <summary>The arguments for a host.</summary>
    /// <param name="dropped">Further options to leave out.</param>
    public IEnumerable<string> ForHost(params string[] dropped)
    {
        var keep = true;
        foreach (var argument in arguments)
        {
            keep = OptionOf(argument) is { } option
                ? !IsFrontOnly(option) && !dropped.Contains(option, StringComparer.OrdinalIgnoreCase)
                : keep;

            // Our response file follows the project's own arguments, and is no value of the last of them.
            if (
                keep || (argument.StartsWith('@') && argument.EndsWith("ParallelTestSdk.rsp", StringComparison.Ordinal))
            )
            {
                yield return argument;
            }
        }
    }

    /// <summary>One or two dashes start an option, and a colon or an equals sign may join its first value to it.</summary>
    private static string? OptionOf(string argument) =>
        argument.TrimStart('-') is { Length: > 0 } rest && argument.Length - rest.Length is 1 or 2
            ? rest.Split(':', '=')[0]
            : null;
}
