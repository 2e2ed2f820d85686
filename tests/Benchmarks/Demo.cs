using System.Diagnostics;

namespace ParallelTestSdk.Benchmarks;

/// <summary>The README's first command: a suite that waits, run plainly and then sharded.</summary>
internal static class Demo
{
    public static void Run(Workbench bench)
    {
        var folder = bench.Build(new("demo", Suite.LogNormal(24, 20)));
        double Show(string workers)
        {
            Console.WriteLine($"\n$ dotnet test -p:ParallelWorkers={workers}");
            var clock = Stopwatch.StartNew();
            Workbench.Succeed(
                Workbench.Start(folder, Workbench.Test($"-p:ParallelWorkers={workers}"), Console.OpenStandardOutput())
            );
            return clock.Elapsed.TotalSeconds;
        }

        var (plain, first, second) = (Show("0"), Show("4"), Show("4"));
        Console.WriteLine(
            $"\nPlain: {plain:0.0} s. Four workers: {first:0.0} s at first, {second:0.0} s with the runtime log."
        );
    }
}
