using System.Reflection;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Host;

/// <summary>The runtime calls this, by name, before the <c>Main</c> of a process that DOTNET_STARTUP_HOOKS reaches.</summary>
internal static class StartupHook
{
    public static void Initialize()
    {
        // The variable also reaches VSTest's data collector process.
        if (
            Assembly.GetEntryAssembly()?.GetName().Name?.StartsWith("testhost", StringComparison.OrdinalIgnoreCase)
            != true
        )
        {
            return;
        }

        if (Variables.Take(PrivateVariables.Coordinator) is { } parent)
        {
            // What the tests start gets the user's hooks, and not ours.
            Environment.SetEnvironmentVariable("DOTNET_STARTUP_HOOKS", Variables.Take(PrivateVariables.UserHooks));
            Variables.HideTiering();
            OrphanGuard.Hold(int.Parse(parent, System.Globalization.CultureInfo.InvariantCulture));
            if (Variables.Take(PrivateVariables.NUnitRequest) is { } request)
            {
                Environment.Exit(NUnitExplorer.Run(request));
            }
        }
        else if (Variables.Take(PrivateVariables.RunFolder) is { } runFolder && !SingleHostWorker.TryStart(runFolder))
        {
            Environment.Exit(CoordinatorLauncher.HandOver(runFolder));
        }
    }
}
