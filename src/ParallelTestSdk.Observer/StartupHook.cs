using System.Reflection;
using ParallelTestSdk.Observer;

/// <summary>The runtime calls this by name, before the <c>Main</c> of each process of an observed experiment.</summary>
internal static class StartupHook
{
    private const string HooksVariable = "DOTNET_STARTUP_HOOKS";

    public static void Initialize()
    {
        // MSBuild, the test platform and the hooks of the whole run get this hook too, but no worker's variables.
        var isWorker = Environment.GetEnvironmentVariable("PARALLEL_TEST_ATTEMPT") is not null;
        if (!isWorker || Environment.GetEnvironmentVariable(ObservationFormat.FolderVariable) is not { } folder)
        {
            return;
        }

        if (!RunsTestsInChild())
        {
            KeepFromChildren();
        }

        try
        {
            HostObserver.Start(folder);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // The tests must run all the same. The diagnosis then has only their messages.
        }
    }

    /// <summary>xUnit v3 does so under VSTest.</summary>
    private static bool RunsTestsInChild() =>
        Assembly.GetEntryAssembly()?.GetName().Name?.StartsWith("testhost", StringComparison.Ordinal) == true
        && File.Exists(Path.Combine(AppContext.BaseDirectory, "xunit.v3.core.dll"));

    /// <summary>A program that a test starts may be on a runtime that cannot load this assembly.</summary>
    private static void KeepFromChildren()
    {
        var hooks = (Environment.GetEnvironmentVariable(HooksVariable) ?? "").Split(Path.PathSeparator);
        var others = string.Join(
            Path.PathSeparator,
            hooks.Where(hook => hook != typeof(StartupHook).Assembly.Location)
        );
        Environment.SetEnvironmentVariable(HooksVariable, others.Length > 0 ? others : null);
        Environment.SetEnvironmentVariable(ObservationFormat.FolderVariable, null);
    }
}
