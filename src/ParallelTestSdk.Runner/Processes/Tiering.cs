using ParallelTestSdk.Core.Files;

namespace ParallelTestSdk.Runner.Processes;

/// <summary>
/// The runtime compiles a method again after 30 calls. A plain run does that once, on an idle CPU. Our hosts would each
/// spend over a second of busy CPUs on framework code that hardly runs.
/// </summary>
internal static class Tiering
{
    public const string ThresholdVariable = $"DOTNET_TC_{Setting}";

    private const string LegacyThresholdVariable = $"COMPlus_TC_{Setting}";
    private const string Setting = "CallCountThreshold";

    /// <summary>1,024: the runtime reads it as hexadecimal.</summary>
    private const string Calls = "400";

    /// <summary>
    /// Has a host wait for more calls, unless the user has chosen a number. The host then hides both variables from
    /// the tests.
    /// </summary>
    /// <returns>Whether the variables were set.</returns>
    public static bool Delay(IDictionary<string, string?> environment, string assembly)
    {
        if (
            IsSet(environment, ThresholdVariable)
            || IsSet(environment, LegacyThresholdVariable)
            || IsInRuntimeConfig(assembly)
        )
        {
            return false;
        }

        environment[ThresholdVariable] = Calls;
        environment[PrivateVariables.Tiering] = "1";
        return true;
    }

    private static bool IsSet(IDictionary<string, string?> environment, string name) =>
        environment.TryGetValue(name, out var value) && !string.IsNullOrEmpty(value);

    private static bool IsInRuntimeConfig(string assembly)
    {
        var path = Path.ChangeExtension(assembly, ".runtimeconfig.json");
        return File.Exists(path) && File.ReadAllText(path).Contains(Setting, StringComparison.Ordinal);
    }
}
