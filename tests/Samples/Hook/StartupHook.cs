/// <summary>A user's own startup hook. Children inherit the variable, so it holds the id of the process that ran the hook.</summary>
internal static class StartupHook
{
    public static void Initialize() => Environment.SetEnvironmentVariable("HOOKED_PROCESS", $"{Environment.ProcessId}");
}
