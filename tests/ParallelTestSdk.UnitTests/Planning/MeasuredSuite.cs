using ParallelTestSdk.Core.Inputs;
using ParallelTestSdk.Core.Metadata;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Planning;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.UnitTests.Planning;

/// <summary>A suite that has run on two workers and two CPUs. Each class has eight methods of equal times.</summary>
internal sealed class MeasuredSuite
{
    private const int Methods = 8;

    public Machine Machine { get; set; } = new(Cpus: 2, MemoryBytes: 24L << 30);

    public Profile Profile { get; set; } =
        new()
        {
            Workers = 2,
            Startup = 0.5,
            Discovery = 1,
            HostCpu = 1,
        };

    public Dictionary<string, double> Times { get; } = [];

    public bool IsLogged { get; set; } = true;

    public MeasuredSuite Add(int classes, double seconds, double cpuSeconds, long peakBytes = 100 << 20)
    {
        for (var added = 0; added < classes; added++)
        {
            var name = $"C{Times.Count}";
            Times[name] = seconds;
            Profile.Classes[name] = new ClassTime(seconds, 0, cpuSeconds, peakBytes, Methods, Whole: true);
            for (var method = 1; method <= Methods; method++)
            {
                Profile.Methods[$"{name}.T{method}"] = seconds / Methods;
            }
        }

        return this;
    }

    public RunOptions Options(params string[] properties) =>
        RunInputs.ReadOptions(Suites.Config(properties), Machine.Cpus, variables: _ => null);

    public Plan Plan(params string[] properties) => Plan(whySharded: null, Options(properties));

    public Plan Plan(string? whySharded, RunOptions options)
    {
        var log = Suites.Log(IsLogged ? [.. Times.Select(entry => (entry.Key, entry.Value))] : []);
        var planner = new Planner(options, log, Profile, SuiteFacts.None, Machine)
        {
            WhySharded = whySharded,
            CanEvenOut = (_, _) => true,
        };
        return planner.Plan(Suites.Of([.. Times.Keys.Select(name => (name, Methods))]));
    }
}
