using static ParallelTestSdk.PackageTests.Impact.ImpactRuns;

namespace ParallelTestSdk.PackageTests.Impact;

/// <summary>Libraries that find or read the user's code by themselves, and code that no host runs.</summary>
public class LibraryTests
{
    private const string Project = "OnLibraries/OnLibraries.csproj";
    private const string Source = "OnLibraries/Tests.cs";

    private static readonly Lazy<Checkout> Recorded = new(() => Checkout.Recorded(Project));

    private readonly Checkout suite = Recorded.Value.Copy();

    [Fact]
    public void A_new_options_builder_of_FakeItEasy_and_a_type_that_FluentAssertions_selects()
    {
        const string Strict = """
            public class Strict : FakeOptionsBuilder<IClock>
            {
                protected override void BuildOptions(FakeItEasy.Creation.IFakeOptions<IClock> fake) => fake.Strict();
            }

            public interface IClock
            """;
        suite.Replace(Source, "public interface IClock", Strict).Replace(Source, "{ get; }", "{ get; set; }").Build();

        suite
            .Run(Skipping.InOneHost())
            .ShouldFailOnly("Libraries.Faking.Holds", "Libraries.Selecting.Holds")
            .ShouldSkipOnly("Libraries.Plain");
    }

    [Fact]
    public void A_migration_runs_everything() =>
        suite
            .Replace(Source, "DROP TABLE a", "DROP TABLE b")
            .Build()
            .Run(Skipping.DryRun())
            .ShouldSay("3 of 3 classes must run: the migration Libraries.First changed");

    [Fact]
    public void So_does_the_source_of_a_project_that_is_referenced_without_its_assembly() =>
        suite
            .Replace("Parts/Shipping.cs", "parcels * 4", "parcels * 5")
            .Run(Skipping.DryRun())
            .ShouldSay("3 of 3 classes must run: the file ../Parts/Shipping.cs changed");

    [Fact]
    public void A_rule_that_would_see_the_probes_runs_without_them()
    {
        const string Rule = """
            public class Layers
            {
                [Fact]
                public void Holds()
                {
                    var plain = NetArchTest.Rules.Types.InAssembly(typeof(Reply).Assembly).That().HaveName("Api");
                    Assert.True(plain.Should().OnlyHaveDependenciesOn("System", "Libraries").GetResult().IsSuccessful);
                }
            }

            public interface IClock
            """;

        var run = suite.Replace(Source, "public interface IClock", Rule).Build().Run(Skipping.InOneHost());

        run.ShouldPass().ShouldSkipOnly().ShouldSay("Layers.Holds() would take the probes for a dependency");
    }
}
