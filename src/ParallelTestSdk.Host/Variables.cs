namespace ParallelTestSdk.Host;

internal static class Variables
{
    /// <summary>Reads a variable of ours, and keeps it from what the tests start.</summary>
    public static string? Take(string name)
    {
        var value = Environment.GetEnvironmentVariable(name);
        Environment.SetEnvironmentVariable(name, null);
        return string.IsNullOrEmpty(value) ? null : value;
    }
}
