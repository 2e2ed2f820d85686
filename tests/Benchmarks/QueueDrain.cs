using System.Diagnostics;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Planning;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Core.SharedQueue;
using ParallelTestSdk.LightNodes;
using ParallelTestSdk.Runner.Redis;
using ParallelTestSdk.Tool.Report;
using StackExchange.Redis;

namespace ParallelTestSdk.Benchmarks;

/// <summary>Light nodes drain one queue on a real Redis: the real dispatcher and queue code, with hosts that only wait.</summary>
internal static class QueueDrain
{
    private const int Nodes = 200;
    private const int Units = 20_000;
    private const int TestsPerUnit = 5;
    private const double MeanSeconds = 1;
    private const double HostCost = 0.2;
    private const double Goal = 1.10;

    public static bool Run()
    {
        var (plan, times) = Suite();
        var (methods, ledger, fingerprint) = (
            new MethodTable(plan.Inventory),
            new Ledger(plan.Inventory, new("", [])),
            new Fingerprint("b", "s", "t")
        );
        using var server = RedisServer.Start();
        var address = RedisAddress.Parse("server", server.Url);
        using var connection = address.Connect();
        var database = connection.GetDatabase();
        var nodes = Enumerable
            .Range(1, Nodes)
            .Select(number => new LightNode(Config(server.Url, number), plan, Host(times), ledger))
            .ToList();
        try
        {
            // The clock runs from before the first node connects and publishes until the last has left.
            var (cpu, clock) = (ServerCpu(database), Stopwatch.StartNew());
            nodes[0].Start(methods, fingerprint);
            SpinWait.SpinUntil(() => nodes[0].Said.Length > 0, LightNode.TimeLimit);
            nodes.Skip(1).ToList().ForEach(node => node.Start(methods, fingerprint));
            nodes.ForEach(node => node.Wait());
            var (wall, used) = (clock.Elapsed.TotalSeconds, ServerCpu(database) - cpu);

            using var link = new RedisLink(address, 0);
            var report = new RunWatch(link, "bench", _ => { }, CancellationToken.None).Wait(new(60, 60, 1));
            var results = report.Runs.SelectMany(run => run.Results).Select(result => result.Test.Name).ToList();
            var sound =
                report.Passed
                && nodes.TrueForAll(node => node.Passed)
                && results.Count == Units * TestsPerUnit
                && results.Distinct().Count() == results.Count;
            var limit = Math.Max(times.Values.Sum() / Nodes, times.Values.Max()) + HostCost;
            Console.WriteLine(
                $"queue: {Nodes} nodes, {Units:N0} units, {results.Count:N0} results, {(sound ? "each once" : "NOT SOUND")}"
            );
            Console.WriteLine(
                $"  {wall:0.0} s against a limit of {limit:0.0} s: {wall / limit:0.000} (goal {Goal:0.00})"
            );
            Costs(
                database,
                new(address.Prefix, "bench", QueueKeys.ProjectOf("Bench", "net10.0")),
                nodes,
                results.Count,
                used
            );
            return sound && wall / limit <= Goal;
        }
        finally
        {
            nodes.ForEach(node => node.Cancel());
            nodes.ForEach(node => node.Dispose());
        }
    }

    private static void Costs(IDatabase database, QueueKeys keys, List<LightNode> nodes, int results, double cpu)
    {
        var (batches, trips) = (
            nodes.Sum(node => node.Events.Count(happened => happened is BatchStarted)),
            nodes.Sum(node => node.Node.RoundTrips)
        );
        double Megabytes(IEnumerable<RedisKey> some) =>
            some.Sum(key => (long?)database.Execute("MEMORY", "USAGE", key, "SAMPLES", 0) ?? 0)
            / 1e6
            * 100_000
            / results;
        Console.WriteLine(
            $"  {batches:N0} batches, {trips:N0} round trips: {(double)trips / batches:0.00} a batch, with joining, heartbeats and waiting"
        );
        Console.WriteLine(
            $"  {Megabytes(keys.All):0.0} MB for 100,000 results, of which the log {Megabytes([keys.Log]):0.0} MB and the units {Megabytes([keys.Units]):0.0} MB"
        );
        Console.WriteLine(
            $"  the server's CPU: {cpu:0.00} s, {cpu / trips * 1e6:0} us a round trip, so one core serves {trips / cpu:N0} round trips or {batches / cpu:N0} batches a second"
        );
    }

    private static double ServerCpu(IDatabase database) =>
        ((string)database.ScriptEvaluate("return redis.call('INFO', 'cpu')")!)
            .Split("\r\n")
            .Select(line => line.Split(':'))
            .Where(field => field[0] is "used_cpu_sys" or "used_cpu_user")
            .Sum(field => double.Parse(field[1]));

    /// <summary>Class times are log-normal, and the log is off by up to a fifth.</summary>
    private static (Plan Plan, Dictionary<string, double> Times) Suite()
    {
        var random = new Random(1);
        double Normal() =>
            Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())) * Math.Cos(2 * Math.PI * random.NextDouble());
        string Word() => string.Concat(Enumerable.Range(0, 8).Select(_ => (char)random.Next('a', 'z' + 1)));
        var times = Enumerable
            .Range(0, Units)
            .ToDictionary(
                number => $"Shop.Tests.Orders.{Word()}{number}Tests",
                _ => MeanSeconds * Math.Exp(Normal() - 0.5)
            );
        var units = times
            .Select(time => new Unit(
                time.Key,
                [
                    .. Enumerable
                        .Range(0, TestsPerUnit)
                        .Select(_ => $"{time.Key}.Should_{Word()}_when_{Word()}")
                        .Select(name => new TestEntry(Guid.NewGuid().ToString(), time.Key, name, name)),
                ],
                time.Value * (0.8 + (0.4 * random.NextDouble()))
            ))
            .ToList();
        return (
            new(new("Bench", units.SelectMany(unit => unit.Tests)), units, 1, "", HasTimes: true)
            {
                HostCost = HostCost,
            },
            times
        );
    }

    private static RunConfig Config(string url, int node) =>
        new()
        {
            Properties =
            {
                ["ParallelQueue"] = url,
                ["ParallelRunId"] = "bench",
                ["ParallelNodeId"] = $"{node}",
                ["ParallelWorkers"] = "1",
                ["TargetPath"] = "Bench.dll",
                ["TargetFramework"] = "net10.0",
            },
        };

    private static FakeHost Host(Dictionary<string, double> times) =>
        (batch, report, stop) =>
        {
            stop.WaitHandle.WaitOne(
                TimeSpan.FromSeconds(HostCost + batch.Tests.Sum(test => times[test.Class] / TestsPerUnit))
            );
            batch
                .Tests.ToList()
                .ForEach(test =>
                    report(
                        new(test, Outcome.Passed, times[test.Class] / TestsPerUnit * (0.5 + Random.Shared.NextDouble()))
                    )
                );
            return new(null, new());
        };
}
