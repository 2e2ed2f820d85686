using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Impact;
using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Watching;
using ParallelTestSdk.Runner.Impact;
using ParallelTestSdk.Runner.Impact.Weaving;
using ParallelTestSdk.Runner.VSTest;

namespace ParallelTestSdk.Runner.Watching;

/// <summary>
/// What a coordinator does while its round is parked. Hosts run from the woven copy, whose assemblies can be replaced
/// until a host gets its request.
/// </summary>
internal sealed class WarmUp(RunConfig config, RunOptions options, RunFolder folder, WatchRound round)
{
    /// <summary>A parked host holds its memory for hours, and the next save probably needs only a few.</summary>
    private const int MaxHosts = 4;

    /// <summary>A build waits for the warm-up, so the weaver practises on no larger assembly.</summary>
    private const long MaxPracticeBytes = 200_000;

    /// <returns>Null if no host could be booted.</returns>
    public ParkedHosts? Run(VSTestPlatform platform, ImpactRun impact)
    {
        // A user's startup hook would run in a host that only waits.
        using var reading = config.UserHooks.Length == 0 && !options.DryRun ? round.TryReadLastBuild() : null;
        if (reading is null)
        {
            return null;
        }

        impact.Prepare();

        // A host loads its adapters as it boots.
        if (impact.Code is not { } code || code.Assemblies.Any(IsAdapter))
        {
            return null;
        }

        var hosts = new ParkedHosts(new ImpactPlatform(platform, impact, folder), platform.DropParkedDiscovery);
        try
        {
            Boot(platform, hosts);
            PractiseWeaving();
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            // The run does the same again, and reports what fails then.
            DiagnosticLog.Swallowed(error);
        }

        return hosts;
    }

    private static bool IsAdapter(AssemblyMap assembly) =>
        assembly.Name.Contains("TestAdapter", StringComparison.OrdinalIgnoreCase);

    private void Boot(VSTestPlatform platform, ParkedHosts hosts)
    {
        platform.ParkDiscovery(
            new Dictionary<string, string>(round.ReadWorker(config, 1)) { [HitLayout.Variable] = "" }
        );
        var count = Math.Min(options.Workers.Count, Math.Min(Environment.ProcessorCount, MaxHosts));
        for (var worker = 1; worker <= count; worker++)
        {
            hosts.Park(round.ReadWorker(config, worker));
        }
    }

    /// <summary>Has the runtime compile the weaver, whose cache spares it any work before the build.</summary>
    private void PractiseWeaving()
    {
        var output = Path.GetDirectoryName(config.TargetPath)!;
        var isSmall = new FileInfo(config.TargetPath).Length <= MaxPracticeBytes;
        var source = isSmall ? config.TargetPath : Path.Combine(output, "ParallelTestSdk.Library.dll");
        var probes = WovenBuild.ProbesPath(config);
        var weaver = new AssemblyWeaver([output, .. HostRuntime.FoldersOf(config.TargetPath)], probes, text => text);
        weaver.Weave(source, Path.Combine(folder.Root, "practice.dll"), Guid.Empty, hasTests: true);
    }
}
