using System.Diagnostics;

namespace ParallelTestSdk.Benchmarks;

/// <summary>The README's first command: runs a suite of sleeping tests plainly, and then on four workers.</summary>
internal static class Demo
{
    public static void Run(Workbench bench)
    {
        var folder = bench.Build(new Suite("demo", Suite.LogNormal(classes: 24, totalSeconds: 20)));
        var plain = ShowRun(folder, workers: 0);
        var first = ShowRun(folder, workers: 4);
        var second = ShowRun(folder, workers: 4);
        Console.WriteLine(
            $"\nPlain: {plain:0.0} s. Four workers: {first:0.0} s at first, {second:0.0} s with the runtime log."
        );
    }

    /// <returns>The seconds that the run took.</returns>
    private static double ShowRun(string folder, int workers)
    {
        var option = $"-p:ParallelWorkers={workers}";
        Console.WriteLine($"\n$ dotnet test {option}");
        var clock = Stopwatch.StartNew();
        var process = Workbench.StartDotnet(folder, Workbench.TestCommand(option), Console.OpenStandardOutput());
        Workbench.WaitForSuccess(process);
        return clock.Elapsed.TotalSeconds;
    }
}
