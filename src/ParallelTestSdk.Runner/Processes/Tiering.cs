using ParallelTestSdk.Core.Files;

namespace ParallelTestSdk.Runner.Processes;

/// <summary>
/// The runtime compiles a method again after 30 calls. A plain run does that once, on an idle CPU; our hosts would each
/// spend over a second of busy CPUs on framework code that hardly runs.
/// </summary>
internal static class Tiering
{
    private const string Setting = "CallCountThreshold";

    /// <summary>1,024: the runtime reads it as hexadecimal.</summary>
    private const string Calls = "400";

    /// <summary>Has a host wait for more calls, unless the user has chosen a number. The host then hides both variables from the tests.</summary>
    public static void Delay(IDictionary<string, string?> environment, string assembly)
    {
        bool Has(string prefix) =>
            environment.TryGetValue($"{prefix}_TC_{Setting}", out var value) && !string.IsNullOrEmpty(value);
        var runtimeConfig = Path.ChangeExtension(assembly, ".runtimeconfig.json");
        if (
            !Has("DOTNET")
            && !Has("COMPlus")
            && !(
                File.Exists(runtimeConfig)
                && File.ReadAllText(runtimeConfig).Contains(Setting, StringComparison.Ordinal)
            )
        )
        {
            (environment[$"DOTNET_TC_{Setting}"], environment[PrivateVariables.Tiering]) = (Calls, "1");
        }
    }
}
