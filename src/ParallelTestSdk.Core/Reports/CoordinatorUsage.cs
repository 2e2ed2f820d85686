using ParallelTestSdk.Core.Planning;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.Core.Reports;

/// <summary>What the coordinator measured outside the hosts.</summary>
/// <param name="Seconds">From the start of the first batch to the end of the run.</param>
/// <param name="CpuSeconds">The coordinator's own, in that time.</param>
/// <param name="MachineLoad">In that time. Null where the system does not tell.</param>
internal sealed record CoordinatorUsage(
    double? DiscoverySeconds,
    double Seconds,
    double CpuSeconds,
    double? MachineLoad
)
{
    public void AddTo(Profile profile, double cpuSecondsOfHosts, int cpus)
    {
        profile.Discovery = DiscoverySeconds;
        profile.RelayCpu = CpuSeconds;
        profile.MachineLoad = MachineLoad;
        if (MachineLoad is { } load)
        {
            var cpuOfResults = profile.Classes.Values.Sum(time => time.Tests) * Forecast.ResultCost;
            profile.OtherCpu = Math.Max(0, (load * cpus * Seconds) - cpuSecondsOfHosts - CpuSeconds - cpuOfResults);
        }
    }
}
