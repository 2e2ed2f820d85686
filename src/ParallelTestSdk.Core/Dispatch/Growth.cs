using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Core.Planning;

namespace ParallelTestSdk.Core.Dispatch;

/// <summary>
/// Adds workers to a run whose tests turn out to wait, in waves of one for each CPU. Starting hosts keeps the CPUs
/// busy, so the next wave comes only when the last one is testing and still leaves them idle.
/// </summary>
internal sealed class Growth(Plan plan, Machine machine, RunPace pace, LoadWatch loadWatch, EventStream events)
{
    /// <summary>The fraction of the CPUs that the tests may be expected to use after a wave.</summary>
    private const double MaxLoad = 0.9;

    /// <summary>A worker is added only while each would have tests for this many times the cost of a host.</summary>
    private const double MinShareInHostCosts = 2.5;

    private double? measuredAt;

    public int Workers { get; private set; } = plan.Workers;

    /// <param name="busyWorkers">Workers that wait for their set-up or for work say nothing about the tests.</param>
    public void Tick(int busyWorkers)
    {
        var now = events.Now;
        if (Workers >= plan.MaxWorkers || now - measuredAt < LoadWatch.IntervalSeconds)
        {
            return;
        }

        measuredAt = now;
        var load = loadWatch.Read();
        if (busyWorkers < Workers)
        {
            return;
        }

        var forCpus = Workers * MaxLoad / Math.Max(load.Cpu, double.Epsilon);
        var forWork = pace.SecondsLeft(now) / (MinShareInHostCosts * pace.HostCost);
        var nextWave = machine.HostsThatFit(load.PeakHostBytes, Math.Min(plan.MaxWorkers, Workers + machine.Cpus));
        var wanted = (int)Math.Min(nextWave, Math.Min(forCpus, forWork));
        if (wanted > Workers)
        {
            DiagnosticLog.Write(
                $"growing from {Workers} to {wanted} workers: the load is {load.Cpu:0.00}, "
                    + $"{pace.SecondsLeft(now):0.#} s of tests are left, and a host holds {load.PeakHostBytes >> 20} MB"
            );
            Workers = wanted;
        }
    }

    /// <param name="workersUsed">How many workers have joined the run.</param>
    public void Finish(int workersUsed)
    {
        if (Workers > plan.Workers && workersUsed > plan.Workers)
        {
            events.Emit(new Noted($"the tests left the CPUs idle, so the run grew to {workersUsed} workers"));
        }
    }
}
