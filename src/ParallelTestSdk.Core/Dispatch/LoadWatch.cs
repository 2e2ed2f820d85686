namespace ParallelTestSdk.Core.Dispatch;

/// <param name="Cpu">The fraction of the CPUs that was in use since the last measurement.</param>
/// <param name="PeakHostBytes">The most memory that a host has held, or 0 if that is not known.</param>
internal readonly record struct RunLoad(double Cpu, long PeakHostBytes);

/// <summary>The run's load, measured when it is asked for, but never over too short a time to mean anything.</summary>
internal sealed class LoadWatch(IBalancedHosts hosts, EventStream events)
{
    public const double IntervalSeconds = 0.5;

    private double measuredAt = double.MinValue;
    private RunLoad load;

    public RunLoad Read()
    {
        if (events.Now - measuredAt >= IntervalSeconds)
        {
            measuredAt = events.Now;
            load = hosts.MeasureLoad();
        }

        return load;
    }
}
