namespace ParallelTestSdk.PackageTests.Impact;

/// <summary>
/// Records the Traps sample, makes all of its edits at once, and runs it again. Each trap is recorded in a host of its
/// own, so no edit can make another trap's class run.
/// </summary>
internal sealed class EditedTraps
{
    private static readonly Lazy<EditedTraps> Once = new(() => new EditedTraps());

    /// <summary>Longest first, each to the least loaded worker: these times give each pair a worker.</summary>
    private static readonly Scenario HostForEachPair = ImpactRuns
        .Recording.Filter("FullyQualifiedName~Pairs.")
        .Option("ParallelWorkers", "3")
        .GroupBy("Runtime")
        .Log(
            "Traps/Pairs.CacheA:30",
            "Traps/Pairs.LazyA:25",
            "Traps/Pairs.StaticConstructorA:20",
            "Traps/Pairs.StaticConstructorB:19",
            "Traps/Pairs.LazyB:18",
            "Traps/Pairs.CacheB:17"
        );

    /// <summary>Without times, each worker has up to 8 hosts. One slow test gives skipping some time to save.</summary>
    private static readonly Scenario HostForEachClass = ImpactRuns
        .Recording.Filter("FullyQualifiedName~Traps.")
        .Option("ParallelWorkers", "3")
        .Script("Traps.Unrelated.Holds=take:200");

    private EditedTraps()
    {
        var checkout = Checkout.Of("Traps/Traps.csproj").Build();

        // As an earlier plain run leaves it. The one below changes it, and leaves another file.
        checkout.Write(Path.Combine(checkout.OutputFolder, "last.log"), "an earlier run");
        OutputBefore = checkout.HashOutput();
        checkout.Run(HostForEachClass).ShouldPass().ShouldNotWarn();
        RecordedPairs = checkout.Run(HostForEachPair).ShouldPass();
        OutputAfter = checkout.HashOutput();

        Edit(checkout);
        checkout.Build();
        Plain = checkout.Run(WithOutsideChanges(Scenario.Workers(0))).ShouldFail();
        DryRun = checkout.Run(WithOutsideChanges(ImpactRuns.Skipping).DryRun()).ShouldPass();
        Skipping = checkout.Run(WithOutsideChanges(ImpactRuns.Skipping.InOneHost()));
        ProjectFolder = checkout.ProjectFolder;
    }

    public static EditedTraps Shared => Once.Value;

    public Run RecordedPairs { get; }

    public Run Plain { get; }

    public Run DryRun { get; }

    public Run Skipping { get; }

    public List<string> OutputBefore { get; }

    public List<string> OutputAfter { get; }

    public string ProjectFolder { get; }

    private static Scenario WithOutsideChanges(Scenario scenario) =>
        scenario.Variable("PROBE_ROWS", "2").Variable("CHILD_EXIT_CODE", "1").Script("Traps.Database.Holds=fail");

    private static void Edit(Checkout checkout) =>
        checkout
            .Replace("Parts/Prices.cs", "MidpointRounding.AwayFromZero", "MidpointRounding.ToEven")
            .Replace("Parts/Prices.cs", "price + 1", "price + 2")
            .Replace("Parts/ComputedOnce.cs", "Percent = 19", "Percent = 7")
            .Replace("Parts/ComputedOnce.cs", "EUR", "USD")
            .Replace("Parts/ComputedOnce.cs", "Cache[article] = 12", "Cache[article] = 0")
            .Replace("Parts/Shapes.cs", "Articles = 50", "Articles = 51")
            .Replace("Parts/Shapes.cs", "\"DE\"", "\"FR\"")
            .Replace("Parts/Shapes.cs", "Open,", "Draft, Open,")
            .Replace("Parts/Shapes.cs", "(\"name\")", "(\"fullName\")")
            .Replace("Parts/Shapes.cs", "Card : Payment;", "Card : Payment { public override int Fee() => 2; }")
            .Write("Parts/StockRule.cs", "namespace Parts; public class StockRule : IRule;")
            .Replace("Traps/Bodies.cs", "Size { get; } = 3", "Size { get; } = 4")
            .Replace(
                "Traps/Growing.cs",
                "public void Old()",
                "public void New() { Probe.Test(this); Assert.Fail(); } [Fact] public void Old()"
            )
            .Write(
                "Traps/NewClass.cs",
                """
                namespace Traps;
                public class NewClass { [Fact] public void New() { Probe.Test(this); Assert.Fail(); } }
                """
            );
}
