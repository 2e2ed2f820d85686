using ParallelTestSdk.Core.Metadata;
using ParallelTestSdk.Core.Planning;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.UnitTests.Planning;

/// <summary>What a run without times chooses, on four CPUs.</summary>
public class FirstRunTests
{
    private const string Computes = "for (var i = 0; i < 900_000_000; i++) { }";
    private const string Waits = "Thread.Sleep(100);";
    private const string InCollection = "[Collection(\"db\")]";

    [Theory]
    [InlineData("xunit.core", "", "", "xUnit")]
    [InlineData("xunit.core", "CollectionBehavior(DisableTestParallelization = true)", "", null)]
    [InlineData("xunit.core", "CollectionBehavior(MaxParallelThreads = 2)", "", null)]
    [InlineData("xunit.core", "", "xUnit/MaxParallelThreads=3", null)]
    [InlineData("xunit.core", "", "RunConfiguration/DisableParallelization=true", null)]
    [InlineData("xunit.v3.core", "", "--parallel=none", null)]
    [InlineData("TUnit.Core", "", "", "TUnit")]
    [InlineData("TUnit.Core", "NotInParallel", "", null)]
    [InlineData("TUnit.Core", "", "--maximum-parallel-tests=2", null)]
    [InlineData("nunit.framework", "", "MSTest/Parallelize/Workers=0", null)]
    [InlineData("nunit.framework", "Parallelizable(512)", "", "NUnit")]
    [InlineData("nunit.framework", "Parallelizable(1)", "", null)]
    [InlineData("nunit.framework", "Parallelizable(512), LevelOfParallelism(2)", "", null)]
    [InlineData("MSTest.TestFramework", "", "", null)]
    [InlineData("MSTest.TestFramework", "Parallelize", "", "MSTest")]
    [InlineData("MSTest.TestFramework", "Parallelize(Workers = 2)", "", null)]
    [InlineData("MSTest.TestFramework", "", "MSTest/Parallelize/Workers=0", "MSTest")]
    public void A_suite_that_computes_is_left_only_to_a_thread_on_each_CPU(
        string framework,
        string attributes,
        string setting,
        string? expected
    )
    {
        using var suite = new CompiledSuite(framework) { UnderMtp = true };
        suite.WithTests((attributes == "" ? "" : $"[assembly: {attributes}]") + Classes("C", 8, Computes));
        if (setting.Split('=') is [var path, var value])
        {
            suite.Settings[path] = value;
        }

        Assert.Equal(expected is null ? null : $"{expected} already runs its classes on all CPUs", suite.WhyOneHost());
    }

    [Theory]
    [InlineData("xunit.runner.json", """{ "parallelizeTestCollections": false }""", false, false)]
    [InlineData("Shop.testconfig.json", """{ "xUnit": { "parallelizeTestCollections": false } }""", true, false)]
    [InlineData("Shop.testconfig.json", """{ "xUnit": { "parallelizeTestCollections": false } }""", false, true)]
    public void The_files_of_xUnit_count_where_it_reads_them(string file, string text, bool underMtp, bool oneHost)
    {
        using var suite = new CompiledSuite("xunit.v3.core") { UnderMtp = underMtp };
        suite.WithTests(Classes("C", 8, Computes)).Folder.Write(file, text);

        Assert.Equal(oneHost, suite.WhyOneHost() is not null);
    }

    [Theory]
    [InlineData(10, 10, 0, 0, false)]
    [InlineData(40, 5, 0, 0, true)]
    [InlineData(4, 4, 0, 0, true)]
    [InlineData(0, 6, 0, 7, true)]
    [InlineData(0, 6, 7, 0, true)]
    [InlineData(0, 6, 2, 2, false)]
    public void Threads_are_not_enough_if_many_classes_wait_that_could_run_side_by_side(
        int computing,
        int waiting,
        int computingInCollection,
        int waitingInCollection,
        bool oneHost
    )
    {
        using var suite = new CompiledSuite("xunit.core");
        suite.WithTests(
            Classes("C", computing, Computes)
                + Classes("W", waiting, Waits)
                + Classes("D", computingInCollection, Computes, InCollection)
                + Classes("X", waitingInCollection, Waits, InCollection)
        );

        Assert.Equal(oneHost, suite.WhyOneHost() is not null);
    }

    [Fact]
    public void Nor_are_they_if_a_few_classes_sleep_for_long()
    {
        using var suite = new CompiledSuite("xunit.core");
        suite.WithTests(Classes("C", 40, Computes) + Classes("W", 5, "Thread.Sleep(9000);"));

        Assert.Null(suite.WhyOneHost());
    }

    [Theory]
    [InlineData(0, true)]
    [InlineData(1, false)]
    public void The_fastest_run_is_left_to_threads_only_if_no_class_waits(int waiting, bool oneHost)
    {
        using var suite = new CompiledSuite("xunit.core");
        suite.WithTests(Classes("C", 8, Computes) + Classes("W", waiting, Waits));

        Assert.NotNull(suite.WhyOneHost());
        Assert.Equal(oneHost, suite.WhyOneHost("ParallelWorkers=fastest") is not null);
    }

    [Fact]
    public void Thousands_of_rows_keep_two_CPUs_busy_and_no_more()
    {
        var rows = string.Concat(Enumerable.Repeat("[InlineData]", 5000));
        using var suite = new CompiledSuite("nunit.framework");
        suite.WithTests($"public class A {{ [Fact]{rows} public void T() => GC.Collect(); }}");

        Assert.Contains("many rows", suite.FirstRun(cpus: 2).WhyOneHost(Suites.Options()), StringComparison.Ordinal);
        Assert.Null(suite.FirstRun(cpus: 4).WhyOneHost(Suites.Options()));
    }

    [Theory]
    [InlineData("ParallelRetries=1", 1)]
    [InlineData("ParallelWorkers=3", 3)]
    [InlineData("GroupBy=Queue", 4)]
    [InlineData("GroupBy=Count", 4)]
    public void The_planner_takes_one_worker_only_where_the_choice_is_ours(string option, int workers)
    {
        using var suite = new CompiledSuite("nunit.framework");
        suite.WithTests(Classes("C", 4, ""));

        var plan = PlanOf(suite, new RuntimeLog(), option);

        Assert.Equal(workers, plan.Workers);
        Assert.Equal(workers == 1, plan.How.EndsWith("its code shows only quick tests", StringComparison.Ordinal));
    }

    [Fact]
    public void Classes_weigh_what_their_code_shows_unless_there_are_times_or_the_grouping_is_fixed()
    {
        using var suite = new CompiledSuite("nunit.framework");
        suite.WithTests(
            """
            class C0 { [Fact] void T1() { } }
            class C1 { [Fact] void T1() => new System.Net.Http.HttpClient(); }
            class C2 { [Fact] void T1() => Thread.Sleep(500); }
            class C3 { [Fact] void T1() { } [OneTimeSetUp] void Start() => Thread.Sleep(3000); }
            """
        );
        static List<double> Weights(Plan plan) => [.. plan.Units.Select(unit => unit.Seconds)];

        var first = PlanOf(suite, new RuntimeLog());

        Assert.False(first.HasTimes);
        Assert.Equal([1, 21, 71, 321], Weights(first));
        Assert.Equal([1, 1, 1, 1], Weights(PlanOf(suite, new RuntimeLog(), "GroupBy=Runtime")));
        Assert.Equal([2, 2, 2, 2], Weights(PlanOf(suite, Suites.Log(("C0", 2)))));
    }

    [Fact]
    public void A_damaged_or_missing_assembly_fails_nothing()
    {
        using var suite = new CompiledSuite("xunit.core");
        Assert.Equal(4, PlanOf(suite, new RuntimeLog()).Workers);

        var image = File.ReadAllBytes(suite.WithTests(Classes("C", 4, Waits)).TargetPath);
        var random = new Random(1);
        for (var round = 0; round < 300; round++)
        {
            var damaged = image.ToArray();
            damaged[random.Next(damaged.Length)] = (byte)random.Next();
            File.WriteAllBytes(suite.TargetPath, damaged);

            Assert.Equal(4, PlanOf(suite, new RuntimeLog()).Units.Count);
        }
    }

    private static Plan PlanOf(CompiledSuite suite, RuntimeLog log, params string[] options)
    {
        var machine = new Machine(Cpus: 4, MemoryBytes: 1L << 34);
        var planner = new Planner(Suites.Options(options), log, new Profile(), SuiteFacts.None, machine)
        {
            FirstRun = suite.FirstRun(),
        };
        return planner.Plan(Suites.Of(("C0", 1), ("C1", 1), ("C2", 1), ("C3", 1)));
    }

    private static string Classes(string prefix, int count, string statements, string attribute = "") =>
        string.Concat(
            Enumerable
                .Range(0, count)
                .Select(index => $"{attribute} class {prefix}{index} {{ [Fact] void T1() {{ {statements} }} }}")
        );
}
