using System.Reflection;
using System.Runtime.Loader;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Options;

namespace ParallelTestSdk.Tasks;

/// <summary>Where the package's tools are. nuget/ParallelTestSdk.Package.csproj lays the folders out.</summary>
internal sealed class PackageTools(RunConfig config)
{
    private const string Libraries = "libraries";

    private static int resolvesLibraries;

    /// <summary>The copy for the SDK's own system and processor.</summary>
    private readonly string forSdk = config.ToolsFolder;

    public string Root => Path.GetDirectoryName(forSdk)!;

    /// <summary>
    /// The startup hook. On Windows and macOS a host may be for another processor than the SDK, such as x86, which
    /// VSTest decides later. A precompiled hook would not load there.
    /// </summary>
    public string StartupHook =>
        Path.Combine(OperatingSystem.IsLinux() ? forSdk : Path.Combine(Root, "any"), "ParallelTestSdk.Host.dll");

    /// <summary>Lets the core find the third-party assemblies while it runs in MSBuild's process.</summary>
    public void ResolveLibraries()
    {
        if (Interlocked.Exchange(ref resolvesLibraries, 1) == 0)
        {
            AssemblyLoadContext.GetLoadContext(typeof(RunConfig).Assembly)!.Resolving += LoadLibrary;
        }
    }

    /// <summary>Leaves the command with which the startup hook or the bridge starts the coordinator.</summary>
    /// <param name="detached">The coordinator is to leave the process tree of the host that starts it.</param>
    public void WriteCoordinatorCommand(RunFolder folder, bool detached)
    {
        var dotnet = config.Dotnet is { Length: > 0 } path ? path : "dotnet";
        var runner = Path.Combine(forSdk, "ParallelTestSdk.Runner.dll");
        string[] command = [dotnet, "exec", "--additionalprobingpath", Path.Combine(Root, Libraries), runner];
        File.WriteAllLines(
            folder.CoordinatorCommand,
            detached ? [.. command, RunFolder.DetachOption, .. command] : command
        );
    }

    private Assembly? LoadLibrary(AssemblyLoadContext context, AssemblyName name)
    {
        var path = Path.Combine(Root, Libraries, $"{name.Name}.dll");
        return File.Exists(path) ? context.LoadFromAssemblyPath(path) : null;
    }
}
