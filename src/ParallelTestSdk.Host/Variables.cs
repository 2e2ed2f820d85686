using ParallelTestSdk.Core.Files;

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

    /// <summary>The runtime has read the coordinator's <c>Tiering</c> by now.</summary>
    public static void HideTiering()
    {
        if (Take(PrivateVariables.Tiering) is not null)
        {
            Take("DOTNET_TC_CallCountThreshold");
        }
    }
}
