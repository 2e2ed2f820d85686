using System.Reflection;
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

        if (Variables.Take("PARALLEL_TEST_SDK_PARENT") is { } parent)
        {
            // What the tests start gets the user's hooks, and not ours.
            Environment.SetEnvironmentVariable("DOTNET_STARTUP_HOOKS", Variables.Take("PARALLEL_TEST_SDK_USER_HOOKS"));
            Variables.HideTiering();
            Lifeline.Hold(int.Parse(parent, System.Globalization.CultureInfo.InvariantCulture));
            if (Variables.Take("PARALLEL_TEST_SDK_EXPLORE") is { } request)
            {
                Environment.Exit(NUnitExplorer.Run(request));
            }
        }
        else if (Variables.Take("PARALLEL_TEST_SDK_RUN") is { } runFolder && !Direct.TryStart(runFolder))
        {
            Environment.Exit(Front.HandOver(runFolder));
        }
    }
}
