using ParallelTestSdk.Benchmarks;

// docs/performance.md says what each mode measures.
var rounds = args is [.., "--rounds", var count] && int.TryParse(count, out var parsed) && parsed > 0 ? parsed : 0;
var asked = rounds > 0 ? args[..^2] : args;
using var bench = new Workbench();
var modes = Suite.All.ToDictionary(
    suite => suite.Name,
    suite => (Action)(() => new Race(bench, suite).Run(rounds > 0 ? rounds : 3))
);
modes["scale"] = () => Scale.Run(bench, rounds > 0 ? rounds : 3);
modes["simulate"] = Scheduling.Run;
modes["queue"] = () => Environment.ExitCode = QueueDrain.Run() ? Environment.ExitCode : 1;
string[] usual = [.. modes.Keys];
modes["soak"] = () => Environment.ExitCode = new Soak(bench).Run(rounds > 0 ? rounds : 50) ? Environment.ExitCode : 1;
modes["demo"] = () => Demo.Run(bench);
if (!Array.TrueForAll(asked, modes.ContainsKey))
{
    Console.Error.WriteLine($"Usage: [MODE...] [--rounds N], where a mode is one of: {string.Join(' ', modes.Keys)}");
    Environment.ExitCode = 2;
    return;
}

Array.ForEach(asked.Length > 0 ? asked : usual, mode => modes[mode]());
