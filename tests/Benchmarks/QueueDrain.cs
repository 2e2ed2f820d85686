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

/// <summary>
/// Many light nodes drain one queue on a real Redis. They run the real dispatcher and queue code, with hosts that only
/// wait.
/// </summary>
internal static class QueueDrain
{
    private const string RunId = "bench";
    private const int Nodes = 200;
    private const int Units = 20_000;
    private const int TestsPerUnit = 5;
    private const double MeanSeconds = 1;
    private const double HostCost = 0.2;

    /// <summary>The run may take this many times as long as a perfect schedule.</summary>
    private const double Goal = 1.10;

    public static bool Run()
    {
        var (plan, times) = Suite();
        var methods = new MethodTable(plan.Inventory);
        var ledger = new Ledger(plan.Inventory, expected: new Inventory("", []));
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
            var cpuBefore = ServerCpu(database);
            var clock = Stopwatch.StartNew();
            Drain(nodes, methods);
            var seconds = clock.Elapsed.TotalSeconds;
            var cpuUsed = ServerCpu(database) - cpuBefore;

            using var link = new RedisLink(address, outage: 0);
            var watch = new RunWatch(link, RunId, say: _ => { }, CancellationToken.None);
            var report = watch.Wait(new WaitLimits(Timeout: 60, Idle: 60, Projects: 1));
            var results = report.Runs.SelectMany(run => run.Results).Select(result => result.Test.Name).ToList();
            var isSound =
                report.Passed
                && nodes.TrueForAll(node => node.Passed)
                && results.Count == Units * TestsPerUnit
                && results.Distinct().Count() == results.Count;
            var limit = Math.Max(times.Values.Sum() / Nodes, times.Values.Max()) + HostCost;
            var soundness = isSound ? "each once" : "NOT SOUND";
            Console.WriteLine($"queue: {Nodes} nodes, {Units:N0} units, {results.Count:N0} results, {soundness}");
            Console.WriteLine(
                $"  {seconds:0.0} s against a limit of {limit:0.0} s: {seconds / limit:0.000} (goal {Goal:0.00})"
            );
            var keys = new QueueKeys(address.Prefix, RunId, QueueKeys.ProjectOf("Bench", "net10.0"));
            PrintCosts(database, keys, nodes, results.Count, cpuUsed);
            return isSound && seconds / limit <= Goal;
        }
        finally
        {
            LightNode.DisposeAll(nodes);
        }
    }

    private static void Drain(List<LightNode> nodes, MethodTable methods)
    {
        // The first node publishes the work before the others start.
        var fingerprint = new Fingerprint("b", "s", "t");
        nodes[0].Start(methods, fingerprint);
        SpinWait.SpinUntil(() => nodes[0].Said.Length > 0, LightNode.TimeLimit);
        foreach (var node in nodes.Skip(1))
        {
            node.Start(methods, fingerprint);
        }

        foreach (var node in nodes)
        {
            node.Wait();
        }
    }

    private static void PrintCosts(IDatabase database, QueueKeys keys, List<LightNode> nodes, int results, double cpu)
    {
        var batches = nodes.Sum(node => node.Events.Count(happened => happened is BatchStarted));
        var trips = nodes.Sum(node => node.Node.RoundTrips);
        Console.WriteLine(
            $"  {batches:N0} batches, {trips:N0} round trips: {(double)trips / batches:0.00} a batch, "
                + "with joining, heartbeats and waiting"
        );
        Console.WriteLine(
            $"  {Megabytes(keys.All):0.0} MB for 100,000 results, of which the log {Megabytes([keys.Log]):0.0} MB "
                + $"and the units {Megabytes([keys.Units]):0.0} MB"
        );
        Console.WriteLine(
            $"  the server's CPU: {cpu:0.00} s, {cpu / trips * 1e6:0} us a round trip, "
                + $"so one core serves {trips / cpu:N0} round trips or {batches / cpu:N0} batches a second"
        );

        // Scaled to 100,000 results.
        double Megabytes(IEnumerable<RedisKey> measured)
        {
            var bytes = measured.Sum(key => (long?)database.Execute("MEMORY", "USAGE", key, "SAMPLES", 0) ?? 0);
            return bytes / 1e6 * 100_000 / results;
        }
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
        var units = new List<Unit>();
        foreach (var (testClass, seconds) in times)
        {
            var tests = new List<TestEntry>();
            for (var index = 0; index < TestsPerUnit; index++)
            {
                var name = $"{testClass}.Should_{Word()}_when_{Word()}";
                tests.Add(new TestEntry(Guid.NewGuid().ToString(), testClass, name, name));
            }

            var loggedSeconds = seconds * (0.8 + (0.4 * random.NextDouble()));
            units.Add(new Unit(testClass, tests, loggedSeconds));
        }

        var inventory = new Inventory("Bench", units.SelectMany(unit => unit.Tests));
        return (new Plan(inventory, units, Workers: 1, "", HasTimes: true) { HostCost = HostCost }, times);
    }

    private static RunConfig Config(string url, int node) =>
        new()
        {
            Properties =
            {
                ["ParallelQueue"] = url,
                ["ParallelRunId"] = RunId,
                ["ParallelNodeId"] = $"{node}",
                ["ParallelWorkers"] = "1",
                ["TargetPath"] = "Bench.dll",
                ["TargetFramework"] = "net10.0",
            },
        };

    private static FakeHost Host(Dictionary<string, double> times) =>
        (batch, report, stop) =>
        {
            var secondsOfTests = batch.Tests.Sum(test => times[test.Class] / TestsPerUnit);
            stop.WaitHandle.WaitOne(TimeSpan.FromSeconds(HostCost + secondsOfTests));
            foreach (var test in batch.Tests)
            {
                var seconds = times[test.Class] / TestsPerUnit * (0.5 + Random.Shared.NextDouble());
                report(new TestResult(test, Outcome.Passed, seconds));
            }

            return new BatchEnd(Death: null, Journal: new());
        };
}
