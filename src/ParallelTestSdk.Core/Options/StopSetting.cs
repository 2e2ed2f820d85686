using System.Globalization;
using System.Text.Json;
using System.Xml.Linq;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Metadata;

namespace ParallelTestSdk.Core.Options;

/// <summary>
/// A framework's own setting to stop a run at a failure. It acts as ParallelFailFast, and is turned off in the hosts:
/// a host knows nothing of the other workers, nor whether a retry or the quarantine will excuse its failure.
/// </summary>
/// <param name="Name">As the user knows it.</param>
/// <param name="Failures">The run stops after this many.</param>
internal sealed record StopSetting(string Name, int Failures)
{
    private const string XunitPath = "xUnit/StopOnFail";
    private const string NUnitPath = "NUnit/StopOnError";
    private const string XunitKey = "stopOnFail";
    private const string TUnitOption = "--fail-fast";

    /// <summary>Under MTP, a plain run that stops this way has a failed session, and not only failed tests.</summary>
    public bool FailsSession => Name == TUnitOption;

    public string Notice => $"{Name} acts as ParallelFailFast={Failures}";

    /// <param name="setting">Looks up a run setting by its path, and under MTP an option as <c>--name</c>.</param>
    /// <returns>Null if the suite has none, or if it does not apply to this run.</returns>
    public static StopSetting? Find(RunConfig config, Func<string, string?> setting)
    {
        // A replay or a diagnosis must see every failure, so it turns off ParallelFailFast too.
        var options = config.Reader;
        var isExperiment =
            (options.Text(Experiment.ReplayProperty) ?? options.Text(Experiment.FolderProperty)) is not null;
        if (isExperiment || options.Text("ParallelFailFast") is not null)
        {
            return null;
        }

        var limit = config.UsesTestingPlatform ? setting("--maximum-failed-tests") : null;
        if (int.TryParse(limit, CultureInfo.InvariantCulture, out var max) && max > 0)
        {
            return new StopSetting("--maximum-failed-tests", max);
        }

        return NameOfSwitchThatIsOn(config, setting) is { } name ? new StopSetting(name, Failures: 1) : null;
    }

    /// <summary>Changes a host's run settings. xUnit's is always added, since it overrides xunit.runner.json.</summary>
    public static void TurnOff(XElement runSettings)
    {
        SettingsXml.Ensure(runSettings, XunitPath).Value = "false";
        if (IsTrue(SettingsXml.Get(runSettings, NUnitPath)))
        {
            SettingsXml.Ensure(runSettings, NUnitPath).Value = "false";
        }
    }

    private static string? NameOfSwitchThatIsOn(RunConfig config, Func<string, string?> setting)
    {
        if (config.UsesTestingPlatform && setting(TUnitOption) is not null)
        {
            return TUnitOption;
        }

        // One file of run settings may serve projects of several frameworks.
        if (IsTrue(setting(NUnitPath)) && NUnitFiles.HasFrameworkBeside(config.TargetPath))
        {
            return "NUnit's StopOnError";
        }

        if (XunitConfig.IsUsedBy(config.TargetPath) && XunitStops(config, setting) && XunitCanStop(config))
        {
            return $"xUnit's {XunitKey}";
        }

        return null;
    }

    private static bool XunitCanStop(RunConfig config) =>
        config.UsesTestingPlatform || !VersionFloors.IgnoresStopOnFail(TestPackages.Read(config));

    private static bool XunitStops(RunConfig config, Func<string, string?> setting)
    {
        var overriding = config.UsesTestingPlatform
            ? ReadXunitUnderMtp(config, setting)
            : ParseFlag(setting(XunitPath));
        if (overriding is { } stops)
        {
            return stops;
        }

        // In this file xUnit takes only a JSON boolean, and not a string.
        var chosenFile = config.UsesTestingPlatform ? setting("--xunit-config-filename") : null;
        var file = XunitConfig.ReadRunnerFile(config.TargetPath, chosenFile);
        return file.GetValueOrDefault(XunitKey).ValueKind == JsonValueKind.True;
    }

    private static bool? ReadXunitUnderMtp(RunConfig config, Func<string, string?> setting)
    {
        if (ParseXunitSwitch(setting("--stop-on-fail")) is { } stops)
        {
            return stops;
        }

        var section = XunitConfig.ReadTestConfig(config.TargetPath, setting("--config-file"));
        return ParseXunitSwitch(section.GetValueOrDefault(XunitKey).ToString());
    }

    private static bool? ParseXunitSwitch(string? text) =>
        text?.ToUpperInvariant() switch
        {
            "ON" or "TRUE" or "1" => true,
            "OFF" or "FALSE" or "0" => false,
            _ => null,
        };

    private static bool? ParseFlag(string? text) => bool.TryParse(text, out var flag) ? flag : null;

    private static bool IsTrue(string? text) => ParseFlag(text) == true;
}
