using System.Reflection;

namespace ParallelTestSdk.MtpBridge;

/// <summary>What MTP asks of every extension.</summary>
internal abstract class Extension : IExtension
{
    public string Uid => GetType().FullName!;

    public string Version => PackageVersion();

    public string DisplayName => "ParallelTestSdk";

    public string Description => "Runs a project's classes in parallel hosts.";

    public Task<bool> IsEnabledAsync() => Task.FromResult(true);

    /// <summary>
    /// The assembly's own version stays the same through many releases. The commit follows a plus sign.
    /// </summary>
    private static string PackageVersion()
    {
        var attribute = typeof(Extension).Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()!;
        return attribute.InformationalVersion.Split('+')[0];
    }
}
