using System.Reflection;
using System.Reflection.Emit;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Metadata;
using ParallelTestSdk.Core.Planning;
using ParallelTestSdk.Core.Sharding;
using ParallelTestSdk.Core.Timing;
using ParallelTestSdk.UnitTests.SharedQueue;

namespace ParallelTestSdk.UnitTests.Planning;

public class OrderTests
{
    private static readonly RuntimeLog Log = Suites.Log(("A", 60), ("B", 60), ("C", 1), ("D", 1));

    [Theory]
    [InlineData("Auto")]
    [InlineData("Runtime")]
    [InlineData("Count")]
    [InlineData("Hash")]
    [InlineData("Queue")]
    public void Ordered_classes_stay_in_one_unit_on_one_machine_and_on_shards(string mode)
    {
        string[] properties = [$"GroupBy={mode}", "ParallelSplitThreshold=auto"];

        var plan = Plan(NUnitSuite(), SuiteFacts.None, properties);
        var split = new ShardSplit(NUnitSuite(), SuiteFacts.None, Suites.Options(properties), count: 4, Log);

        Assert.Equal("ABC D", Describe(plan.AllUnits));
        Assert.Equal("ABC D", Describe(split.Units));
        Assert.Contains("3 classes kept in order", plan.How);
    }

    [Fact]
    public void The_summary_says_that_order_bounds_the_run()
    {
        var plan = Plan(NUnitSuite(), SuiteFacts.None);

        var options = Suites.Options("ParallelWorkers=4");
        var machine = new Machine(Cpus: 4, MemoryBytes: 16L << 30);

        var line = Assert.Single(new Advice(plan, new Profile(), options, machine, new RunSpan(1, 60)).Lines());

        Assert.StartsWith("order bounds the run: the order of classes in Flow keeps", line);
        Assert.EndsWith("ParallelIgnoreMarkers=true lifts it", line);
    }

    [Fact]
    public void ParallelIgnoreMarkers_lifts_order()
    {
        var facts = SuiteFacts.None with { OrdersAllClasses = true };

        Assert.Equal("A B C D", Describe(Plan(NUnitSuite(), facts, "ParallelIgnoreMarkers=true").AllUnits));
    }

    [Theory]
    [InlineData(typeof(TestCollectionOrdererAttribute), false, "ABCD")]
    [InlineData(typeof(TestCollectionOrdererAttribute<string>), false, "ABCD")]
    [InlineData(typeof(TestClassOrdererAttribute), false, "AB C D")]
    [InlineData(typeof(TestClassOrdererAttribute), true, "ABCD")]
    [InlineData(typeof(FactAttribute), true, "AB C D")]
    public void An_orderer_of_xUnit_binds_the_classes_that_it_orders(Type onAssembly, bool oneCollection, string units)
    {
        var suite = Suites.Of(("A", 1), ("B", 1), ("C", 1), ("D", 1));
        var facts = ReadXunitSuite(onAssembly, oneCollection);

        Assert.Equal(units, Describe(Plan(suite, facts).AllUnits));
        Assert.Empty(Ties.WithDependencies(suite, facts));
    }

    [Fact]
    public void A_dependency_between_fixtures_of_NUnit_binds_them_whatever_is_ignored()
    {
        var facts = SuiteFacts.Read(typeof(OrderTests).Assembly.Location);
        var suite = Suites.Of((typeof(Needed).FullName!, 1), (typeof(Needy).FullName!, 1));

        Assert.True(Assert.Single(Plan(suite, facts, "ParallelIgnoreMarkers=true").AllUnits).IsSequence);
        Assert.Equal(2, Ties.WithDependencies(suite, facts).Count);
    }

    [SkippableFact]
    [Trait("Category", "Server")]
    public void A_rerun_of_a_queue_repeats_the_classes_before_an_ordered_one_that_failed()
    {
        using var fleet = new Fleet { Suite = NUnitSuite() };
        fleet.Script = execution => execution.Name is "B.T1" or "D.T1" ? Outcome.Failed : Outcome.Passed;
        fleet.Start("a").Wait();
        fleet.Forget();
        fleet.Script = _ => Outcome.Passed;

        Assert.True(fleet.Start("a").Wait().Passed);

        Assert.Equal(fleet.AllTests.Except(["D.T2"]), fleet.Executions.Select(execution => execution.Name).Order());
        Assert.Equal(fleet.AllTests, Fleet.Names(fleet.Report(), Outcome.Passed));
    }

    /// <summary>A and B have an <c>[Order]</c>, C is in their namespace, and D is in another.</summary>
    private static Inventory NUnitSuite()
    {
        var tests = Suites.Of(("A", 2), ("B", 2), ("C", 2), ("D", 2)).Tests;
        return new Inventory(
            Suites.Assembly,
            tests.Select(test => new TestEntry(test.Key, test.Class, test.Method, test.Name)
            {
                Traits = test.Class is "A" or "B" ? [new Trait("Order", "1")] : [],
                Ties = test.Class == "D" ? [] : [Ties.OrderIn("Flow")],
            })
        );
    }

    /// <summary>A and B are in a collection.</summary>
    private static SuiteFacts ReadXunitSuite(Type onAssembly, bool oneCollection)
    {
        static CustomAttributeBuilder Use(Type attribute, params object[] arguments) =>
            new(attribute.GetConstructor(Type.GetTypeArray(arguments))!, arguments);

        var assembly = new PersistedAssemblyBuilder(new AssemblyName(Suites.Assembly), typeof(object).Assembly);
        assembly.SetCustomAttribute(Use(onAssembly));
        if (oneCollection)
        {
            assembly.SetCustomAttribute(
                Use(typeof(CollectionBehaviorAttribute), CollectionBehavior.CollectionPerAssembly)
            );
        }

        var module = assembly.DefineDynamicModule(Suites.Assembly);
        foreach (var name in (string[])["A", "B"])
        {
            var type = module.DefineType(name);
            type.SetCustomAttribute(Use(typeof(CollectionAttribute), "db"));
            type.CreateType();
        }

        using var folder = new TempFolder();
        assembly.Save(folder["Shop.dll"]);
        return SuiteFacts.Read(folder["Shop.dll"]);
    }

    private static Plan Plan(Inventory suite, SuiteFacts facts, params string[] properties)
    {
        var options = Suites.Options(["ParallelWorkers=4", .. properties]);
        return new Planner(options, Log, new Profile(), facts, Machine.Current).Plan(suite);
    }

    private static string Describe(IEnumerable<Unit> units) =>
        string.Join(' ', units.Select(unit => string.Concat(unit.Tests.Select(test => test.Class).Distinct())).Order());

    private static class Needed;

    [DependsOnFixture(typeof(Needed))]
    private static class Needy;

    // Attributes are known by their names, so these stand in for those of NUnit 5 and xUnit v3.
    [AttributeUsage(AttributeTargets.Class)]
    private sealed class DependsOnFixtureAttribute(Type fixture) : Attribute
    {
        public Type Fixture => fixture;
    }

    [AttributeUsage(AttributeTargets.Assembly)]
    private sealed class TestCollectionOrdererAttribute : Attribute;

    [AttributeUsage(AttributeTargets.Assembly)]
    private sealed class TestCollectionOrdererAttribute<T> : Attribute;

    [AttributeUsage(AttributeTargets.Assembly)]
    private sealed class TestClassOrdererAttribute : Attribute;
}
