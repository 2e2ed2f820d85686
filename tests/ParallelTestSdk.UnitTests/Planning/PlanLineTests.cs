using CsCheck;
using ParallelTestSdk.Core.Inputs;
using ParallelTestSdk.Core.Metadata;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Planning;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.UnitTests.Planning;

/// <summary>The reason that ends the plan's line must be true of the count of workers that the line gives.</summary>
public class PlanLineTests
{
    private const long Gigabyte = 1L << 30;

    private static readonly Gen<TestClass> Classes = Gen.Select(
        Gen.OneOfConst(0, 0.01, 2, 30, 400),
        Gen.OneOfConst(Restriction.None, Restriction.None, Restriction.Together, Restriction.Alone),
        (seconds, restriction) => new TestClass(seconds, restriction)
    );

    private static readonly Gen<Suite> AnySuite = Gen.Select(
        Classes.Array[0, 7],
        Gen.Int[1, 6],
        Gen.OneOfConst(0, Gigabyte, 3 * Gigabyte, 5 * Gigabyte),
        Gen.OneOfConst(0.0, 1.0),
        Gen.Bool,
        Gen.OneOfConst("GroupBy=Auto", "GroupBy=Queue", "ParallelSplitThreshold=auto", "ParallelLastFailed=first"),
        (classes, cpus, peak, cpuShare, logged, option) => new Suite(classes, cpus, peak, cpuShare, logged, option)
    );

    private enum Restriction
    {
        None,
        Together,
        Alone,
    }

    [Fact]
    public void Every_reason_fits_the_count()
    {
        var reasons = new HashSet<string>();
        void Check(Suite suite) => reasons.Add(CheckReason(suite));

        AnySuite.Sample(Check, seed: "0000000000b1", iter: 3000, threads: 1);

        Assert.Superset(
            new HashSet<string> { "CPUs", "classes", "units", "memory", "pay", "one host", "none" },
            reasons
        );
    }

    [Theory]
    [InlineData(1, false, "one worker for each class")]
    [InlineData(3, true, "no more can run side by side")]
    public void One_worker_on_two_CPUs_has_a_reason_of_its_own(int classes, bool together, string reason)
    {
        var each = new TestClass(Seconds: 30, together ? Restriction.Together : Restriction.None);

        var plan = Plan(
            new Suite([.. Enumerable.Repeat(each, classes)], Cpus: 2, 0, 0, IsLogged: false, "GroupBy=Auto")
        );

        Assert.Equal((1, $"grouped by count (no runtimes logged yet); {reason}"), (plan.Workers, plan.How));
    }

    /// <returns>The kind of the reason.</returns>
    private static string CheckReason(Suite suite)
    {
        var plan = Plan(suite);
        var workers = plan.Workers;
        var sideBySide = new[] { plan.First.Count, plan.Units.Count, Math.Min(1, plan.Alone.Count) }.Max();
        var inMemory = Math.Max(1, (int)(8 * 0.8 * Gigabyte / Math.Max(suite.PeakBytes, Gigabyte / 8)));
        var reason = plan.How.Split("; ")[^1];
        bool Starts(string text) => reason.StartsWith(text, StringComparison.Ordinal);

        var (kind, isTrue) = reason switch
        {
            "one worker for each usable CPU" => ("CPUs", workers == suite.Cpus),
            "one worker for each class" => ("classes", workers == suite.Classes.Length),
            "no more can run side by side" => ("units", workers == sideBySide),
            "more workers would not pay" => ("pay", suite.IsLogged && workers > 0 && workers < suite.Cpus),
            _ when Starts("memory holds") => ("memory", workers == inMemory && Starts($"memory holds {workers} ")),
            _ when Starts("its tests take") || Starts("one host") || Starts("more hosts") => ("one host", workers == 1),
            _ => ("none", workers == 0 && Starts("grouped by")),
        };
        Assert.True(isTrue, $"{workers} workers on {suite.Cpus} CPUs: {plan.How}");
        return kind;
    }

    private static Plan Plan(Suite suite)
    {
        var profile = new Profile();
        var facts = new Dictionary<string, ClassFacts>();
        var names = new List<string>();
        foreach (var (seconds, restriction) in suite.Classes)
        {
            var name = $"{restriction}{names.Count}";
            names.Add(name);
            facts[name] = new ClassFacts { Alone = restriction == Restriction.Alone };
            profile.Classes[name] = new ClassTime(
                seconds,
                0,
                seconds * suite.CpuShare,
                suite.PeakBytes,
                2,
                Whole: true
            );
            profile.Methods[$"{name}.T1"] = profile.Methods[$"{name}.T2"] = seconds / 2;
        }

        profile.Failed.UnionWith(names.Take(2).Select(name => $"{name}.T1"));
        var log = Suites.Log(suite.IsLogged ? [.. names.Select(name => (name, profile.Classes[name].Seconds))] : []);
        var config = Suites.Config(suite.Option);
        var group = new ConfigItem("ParallelGroup", "shared");
        group.Metadata["Match"] = "Together*";
        group.Metadata["Together"] = "true";
        config.Items.Add(group);
        var options = RunInputs.ReadOptions(config, suite.Cpus, variables: _ => null);
        var planner = new Planner(options, log, profile, new SuiteFacts(facts), new Machine(suite.Cpus, 8 * Gigabyte));
        return planner.Plan(Suites.Of([.. names.Select(name => (name, 2))]));
    }

    private sealed record TestClass(double Seconds, Restriction Restriction);

    private sealed record Suite(
        TestClass[] Classes,
        int Cpus,
        long PeakBytes,
        double CpuShare,
        bool IsLogged,
        string Option
    );
}
