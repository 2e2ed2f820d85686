using System.Globalization;
using System.Reflection;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Host;

/// <summary>The runtime calls this by name, before the <c>Main</c> of each process that has our hook.</summary>
internal static class StartupHook
{
    public static void Initialize()
    {
        // DOTNET_STARTUP_HOOKS also reaches VSTest's data collector process.
        var program = Assembly.GetEntryAssembly()?.GetName().Name ?? "";
        if (!program.StartsWith("testhost", StringComparison.OrdinalIgnoreCase))
        {
            return;
        }

        if (Variables.Take(PrivateVariables.DiagnosticLog) is { } log)
        {
            DiagnosticLog.Open(log);
        }

        if (Variables.Take(PrivateVariables.Coordinator) is { } coordinator)
        {
            StartAsWorker(int.Parse(coordinator, CultureInfo.InvariantCulture));
        }
        else if (Variables.Take(PrivateVariables.RunFolder) is { } runFolder && !SingleHostWorker.TryStart(runFolder))
        {
            Environment.Exit(CoordinatorLauncher.HandOver(runFolder));
        }
    }

    private static void StartAsWorker(int coordinator)
    {
        // The processes that the tests start get the user's hooks, and not ours.
        Environment.SetEnvironmentVariable("DOTNET_STARTUP_HOOKS", Variables.Take(PrivateVariables.UserHooks));
        Variables.HideTiering();
        OrphanGuard.Start(coordinator);
        if (Variables.Take(PrivateVariables.NUnitRequest) is { } request)
        {
            Environment.Exit(NUnitExplorer.Run(request));
        }
    }
}
