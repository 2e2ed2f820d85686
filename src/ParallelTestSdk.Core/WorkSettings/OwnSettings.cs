using System.Globalization;
using ParallelTestSdk.Core.Options;

namespace ParallelTestSdk.Core.WorkSettings;

/// <summary>
/// The options of ours that may decide a result. Those that only spread the work or report on it are left out, and so
/// is ParallelFailFast, which never makes a run pass.
/// </summary>
internal static class OwnSettings
{
    private static readonly string[] ItemKinds =
    [
        "ParallelEnv",
        "ParallelGroup",
        "ParallelRetryRule",
        CommandVariables.Kind,
    ];

    public static List<WorkSetting> Of(RunConfig config, RunOptions options)
    {
        var (isolation, faults) = (options.Isolation, options.Faults);
        var settings = new List<WorkSetting>();
        AddPlain(settings, "Configuration", config.Configuration.ToUpperInvariant(), unset: "");
        AddPlain(settings, "TreatNoTestsAsError", config.TreatsNoTestsAsError, unset: false);
        AddPlain(settings, "ParallelHookTimeout", isolation.HookTimeout, new IsolationOptions().HookTimeout);
        AddPlain(settings, "ParallelIgnoreMarkers", isolation.IgnoreMarkers, unset: false);
        AddPlain(settings, "ParallelRetries", faults.Retries, unset: 0);
        AddPlain(settings, "ParallelRetryLimit", faults.RetryLimit, unset: null);
        AddPlain(settings, "ParallelRetryHandler", string.Join(';', faults.Handlers), unset: "");
        AddPlain(settings, "ParallelFailOnFlaky", faults.FailOnFlaky, unset: false);
        AddPlain(settings, "ParallelTestTimeout", faults.TestTimeout, unset: null);
        AddPlain(settings, ImpactOptions.Property, options.Impact?.Mode == ImpactMode.Skip, unset: false);
        AddPlain(settings, "ParallelQuarantineStore", faults.Quarantine?.StoreType, unset: null);

        AddText(settings, QuarantineOptions.Property, faults.Quarantine?.Location);
        AddText(settings, "ParallelSetup", isolation.Setup);
        AddText(settings, "ParallelTeardown", isolation.Teardown);
        AddText(settings, "ParallelWorkerSetup", isolation.WorkerSetup);
        AddText(settings, "ParallelWorkerTeardown", isolation.WorkerTeardown);

        foreach (var item in config.Items.Where(item => ItemKinds.Contains(item.Kind)))
        {
            var metadata = item.Metadata.Select(entry => $"{entry.Key.ToUpperInvariant()}={entry.Value}");
            var value = string.Join('\0', metadata.Order(StringComparer.Ordinal));
            var holdsVariable = item.Kind is "ParallelEnv" or CommandVariables.Kind;
            settings.Add(new WorkSetting(item.Kind, item.Name, value) { MayBeSecret = holdsVariable });
        }

        return settings;
    }

    private static void AddPlain(List<WorkSetting> settings, string name, object? value, object? unset)
    {
        if (!Equals(value, unset))
        {
            var text = Convert.ToString(value, CultureInfo.InvariantCulture) ?? "";
            settings.Add(new WorkSetting(group: "", name, text) { MayBeSecret = false });
        }
    }

    private static void AddText(List<WorkSetting> settings, string name, string? value)
    {
        if (value is not null)
        {
            settings.Add(new WorkSetting(group: "", name, value));
        }
    }
}
