using ParallelTestSdk.Core.Mtp;
using ParallelTestSdk.Core.Options;

namespace ParallelTestSdk.Runner.Mtp;

/// <summary>The test application's arguments, split by option as MTP splits them.</summary>
internal sealed class MtpArguments(IReadOnlyList<string> arguments)
{
    public const string XunitStopOption = "stop-on-fail";

    private const string Hidden = "***";

    /// <summary>
    /// These options make one report or one verdict of the whole run, or join the application to the process that
    /// started it. Each entry also stands for the options that continue it with a dash, as <c>report-trx</c> does.
    /// </summary>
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
        "maximum-failed-tests",
        "fail-fast",
        "timeout",
        "server",
        "dotnet-test",
        "internal",
        "exit-on-process-exit",
    ];

    /// <summary>The options whose values may be logged. Any other may hold a password.</summary>
    private static readonly string[] Harmless =
    [
        "config-file",
        "culture",
        "dotnet-test-pipe",
        "explicit",
        "filter",
        "filter-class",
        "filter-method",
        "filter-namespace",
        "filter-not-class",
        "filter-not-method",
        "filter-not-namespace",
        "filter-not-trait",
        "filter-query",
        "filter-trait",
        "filter-uid",
        "max-threads",
        "maximum-parallel-tests",
        "output",
        "parallel",
        "results-directory",
        "server",
        "settings",
        XunitStopOption,
        "treenode-filter",
    ];

    public static bool IsFrontOnly(string option) => Array.Exists(FrontOnly, family => IsInFamily(option, family));

    /// <summary>Arguments for the log: the names of all options, and the values of the harmless ones.</summary>
    public static IEnumerable<string> WithoutSecrets(IEnumerable<string> arguments)
    {
        var isInHarmlessOption = false;
        foreach (var argument in arguments)
        {
            var option = OptionOf(argument);
            if (option is not null)
            {
                isInHarmlessOption = Harmless.Contains(option, StringComparer.OrdinalIgnoreCase);
            }

            yield return isInHarmlessOption || IsOurResponseFile(argument) ? argument : HideValue(argument, option);
        }
    }

    /// <summary>Turns off xUnit's <see cref="StopSetting"/>. Its option overrides all of its files.</summary>
    public MtpArguments WithoutStopping(MtpRequest request)
    {
        // MTP would refuse the option a second time. From a source that we cannot change, it is known to be off.
        var isSetElsewhere = request.Values(XunitStopOption) is not null && !Has(XunitStopOption);
        if (request.Framework != MtpFramework.Xunit || isSetElsewhere)
        {
            return this;
        }

        var others = Without(option => option.Equals(XunitStopOption, StringComparison.OrdinalIgnoreCase));
        return new MtpArguments([.. others, $"--{XunitStopOption}", "off"]);
    }

    public bool Has(string option) =>
        arguments.Any(argument => option.Equals(OptionOf(argument), StringComparison.OrdinalIgnoreCase));

    /// <summary>The arguments for a host.</summary>
    /// <param name="dropped">Further options to leave out.</param>
    public IEnumerable<string> ForHost(params string[] dropped) =>
        Without(option => IsFrontOnly(option) || dropped.Contains(option, StringComparer.OrdinalIgnoreCase));

    private IEnumerable<string> Without(Predicate<string> isDropped)
    {
        var isInKeptOption = true;
        foreach (var argument in arguments)
        {
            if (OptionOf(argument) is { } option)
            {
                isInKeptOption = !isDropped(option);
            }

            // Our response file follows the project's own arguments, and is not a value of the last of them.
            if (isInKeptOption || IsOurResponseFile(argument))
            {
                yield return argument;
            }
        }
    }

    private static bool IsInFamily(string option, string family) =>
        option.StartsWith(family, StringComparison.OrdinalIgnoreCase)
        && (option.Length == family.Length || option[family.Length] == '-');

    private static bool IsOurResponseFile(string argument) =>
        argument.StartsWith('@') && argument.EndsWith(MtpFiles.ResponseFileName, StringComparison.Ordinal);

    private static string HideValue(string argument, string? option)
    {
        // A password may start with a dash, so only what is spelled like an option's name is shown.
        var isOptionName =
            option is not null
            && argument.StartsWith("--", StringComparison.Ordinal)
            && option.All(character => char.IsAsciiLetterOrDigit(character) || character == '-');
        if (!isOptionName)
        {
            return Hidden;
        }

        var name = $"--{option}";
        return argument == name ? name : $"{name} {Hidden}";
    }

    /// <summary>One or two dashes start an option. A colon or an equals sign may join its first value to it.</summary>
    /// <returns>The option's name, or null if the argument is a value.</returns>
    private static string? OptionOf(string argument)
    {
        var afterDashes = argument.TrimStart('-');
        var dashes = argument.Length - afterDashes.Length;
        return dashes is 1 or 2 && afterDashes.Length > 0 ? afterDashes.Split(':', '=')[0] : null;
    }
}
