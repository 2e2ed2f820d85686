using ParallelTestSdk.Benchmarks;
using ParallelTestSdk.Benchmarks.Mutations;
using ParallelTestSdk.Benchmarks.Versions;

// docs/performance.md says what each mode measures.
const int DefaultRounds = 3;
const int DefaultSoakRuns = 48;

int? rounds = null;
var requestedModes = args;
if (args is [.., "--rounds", var roundsText] && int.TryParse(roundsText, out var parsedRounds) && parsedRounds > 0)
{
    rounds = parsedRounds;
    requestedModes = args[..^2];
}

using var bench = new Workbench();
if (args is ["versions", .. var stacks])
{
    Environment.ExitCode = VersionMatrix.Run(bench, stacks);
    return;
}

if (args is ["mutate", .. var mutationArguments])
{
    Environment.ExitCode = MutationCheck.Run(bench, mutationArguments);
    return;
}

var modes = new Dictionary<string, Action>();
foreach (var suite in Suite.All)
{
    modes[suite.Name] = () => new SuiteComparison(bench, suite).Run(rounds ?? DefaultRounds);
}

modes["scale"] = () => Scale.Run(bench, rounds ?? DefaultRounds);
modes["simulate"] = Scheduling.Run;
modes["queue"] = () => FailUnless(QueueDrain.Run());

// The modes after this line run only when they are asked for.
string[] defaultModes = [.. modes.Keys];
modes["impact"] = () => ImpactTiming.Run(bench, rounds ?? DefaultRounds, isCpuBound: false);
modes["impact-cpu"] = () => ImpactTiming.Run(bench, rounds ?? DefaultRounds, isCpuBound: true);
modes["impact-edits"] = () => ImpactTiming.RunSeriesOfEdits(bench);
modes["watch"] = () => WatchTiming.Run(bench, rounds ?? DefaultRounds, underMtp: false);
modes["watch-mtp"] = () => WatchTiming.Run(bench, rounds ?? DefaultRounds, underMtp: true);
modes["soak"] = () => FailUnless(new Soak(bench).Run(rounds ?? DefaultSoakRuns));
modes["demo"] = () => Demo.Run(bench);

if (!requestedModes.All(modes.ContainsKey))
{
    Console.Error.WriteLine($"Usage: [MODE...] [--rounds N], where a mode is one of: {string.Join(' ', modes.Keys)}");
    Console.Error.WriteLine($"   or: {VersionMatrix.Usage}");
    Console.Error.WriteLine($"   or: {MutationOptions.Usage}");
    Environment.ExitCode = 2;
    return;
}

var modesToRun = requestedModes.Length > 0 ? requestedModes : defaultModes;
foreach (var mode in modesToRun)
{
    modes[mode]();
}

static void FailUnless(bool succeeded)
{
    if (!succeeded)
    {
        Environment.ExitCode = 1;
    }
}
