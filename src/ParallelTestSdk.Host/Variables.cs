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

    /// <summary>Keeps our setting for tiered compilation from the tests. The runtime has read it by now.</summary>
    public static void HideTiering()
    {
        if (Take(PrivateVariables.Tiering) is not null)
        {
            Take("DOTNET_TC_CallCountThreshold");
        }
    }
}
