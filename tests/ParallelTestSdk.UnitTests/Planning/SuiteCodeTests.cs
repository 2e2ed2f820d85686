using Microsoft.CodeAnalysis;
using ParallelTestSdk.Core.Metadata;

namespace ParallelTestSdk.UnitTests.Planning;

/// <summary>What is read from a test assembly's IL.</summary>
public class SuiteCodeTests
{
    private const string Product = """
        public interface IJob { void Run(); }
        public class SlowJob : IJob { public void Run() => Thread.Sleep(100); }
        public record Price(int Cents) { public Price Add(Price other) => new(Cents + other.Cents); }
        public static class Table { public static readonly int Size; static Table() => Thread.Sleep(9); }
        public static class Work
        {
            public static long Spin(long n) { long x = 1; while (n-- > 0) x += x >> 7; return x; }
            public static int Fib(int n) => n < 2 ? n : Fib(n - 1) + Fib(n - 2);
        }
        """;

    [Theory]
    [InlineData("", true)]
    [InlineData("new Price(1).Add(new Price(123456)).ToString();", true)]
    [InlineData("Work.Spin(50); foreach (var x in new[] { 1, 2 }.Select(n => n * 2)) { }", true)]
    [InlineData("Func<Task> f = async () => await Task.Yield(); f();", true)]
    [InlineData("Work.Spin(500_000_000);", false)]
    [InlineData("for (var i = 0; i < 900; i++) Work.Spin(900);", false)]
    [InlineData("Work.Fib(45);", false)]
    [InlineData("Enumerable.Range(0, 1_000_000_000).Count(n => n > 0);", false)]
    [InlineData("var end = DateTime.UtcNow.AddSeconds(5); while (DateTime.UtcNow < end) { }", false)]
    [InlineData("IJob job = new SlowJob(); job.Run();", false)]
    [InlineData("Math.Abs(Table.Size);", false)]
    [InlineData("System.IO.File.ReadAllText(\"data\");", false)]
    [InlineData("Acme.Run();", false)]
    public void A_suite_is_quick_only_if_all_that_it_reaches_is(string statements, bool expected)
    {
        using var suite = new CompiledSuite("nunit.framework");
        suite.WithProject(Product).WithPackage("public static class Acme { public static void Run() { } }");
        suite.WithTests($"public class A {{ [Fact] public void T() {{ {statements} }} }}");

        Assert.Equal(expected, SuiteCode.IsQuick(suite.TargetPath));
    }

    [Theory]
    [InlineData("[Fact, InlineData(5), InlineData(90_000_000)] public void T(int n) { while (n-- > 0) { } }")]
    [InlineData("[Fact] public void T() { } static IEnumerable<int> Rows() { Thread.Sleep(5); yield return 1; }")]
    [InlineData("public void IsNoTest() { }")]
    public void Rows_and_what_only_the_framework_calls_count_too(string members)
    {
        using var suite = new CompiledSuite("nunit.framework");
        suite.WithTests($"public class A {{ {members} }}");

        Assert.False(SuiteCode.IsQuick(suite.TargetPath));
    }

    [Theory]
    [InlineData(OptimizationLevel.Debug)]
    [InlineData(OptimizationLevel.Release)]
    public void Sleeps_are_found_through_lambdas_state_machines_base_classes_and_fixtures(OptimizationLevel level)
    {
        using var suite = new CompiledSuite("xunit.core", level);
        suite.WithTests(
            """
            public class Server { public Server() => Thread.Sleep(3000); }
            public abstract class Base<T>
            {
                [SetUp] public void Start() => Thread.Sleep(7);
                [Fact] public void Inherited() => Thread.Sleep(TimeSpan.FromSeconds(1.5));
                protected static async Task Pause(int milliseconds) => await Task.Delay(milliseconds);
            }
            public class A : Base<int>, IClassFixture<Server>
            {
                [Fact] public async Task Awaits() { await Task.Delay(200, CancellationToken.None); await Pause(50); }
                [Fact] public void Lambda() => Task.Run(() => Thread.Sleep(30));
                [Fact] public void TimesOut() => Task.Delay(TimeSpan.FromMinutes(1));
                [Fact] public void Http() => new System.Net.Http.HttpClient().Dispose();
                [Fact] public void Quick() { }
            }
            """
        );

        var (name, code) = Assert.Single(SuiteCode.ReadClasses(suite.TargetPath)!);

        Assert.Equal(("A", 3, 0.007), (name, code.Once.SleepSeconds, code.EachTest.SleepSeconds));
        Assert.Equal(
            [
                ("Awaits", true, 0.25),
                ("Lambda", true, 0.03),
                ("TimesOut", true, 0),
                ("Http", true, 0),
                ("Quick", false, 0),
                ("Inherited", true, 1.5),
            ],
            code.Tests.Select(test => (test.Key, test.Value.Waits, test.Value.SleepSeconds))
        );
    }

    [Fact]
    public void A_chain_of_calls_may_be_of_any_length()
    {
        var chain = Enumerable.Range(0, 5000).Select(index => $"static void M{index}() => M{index + 1}();");
        using var suite = new CompiledSuite("xunit.core");
        suite.WithTests($"class A {{ [Fact] void T() => M0(); {string.Concat(chain)} static void M5000() {{ }} }}");

        Assert.True(SuiteCode.ReadClasses(suite.TargetPath)!["A"].All.IsOpaque);
    }
}
