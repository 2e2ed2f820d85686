using static ParallelTestSdk.PackageTests.Impact.ImpactRuns;

namespace ParallelTestSdk.PackageTests.Impact;

/// <summary>
/// The same steps under each framework but xUnit 2, which the other classes here use. A solution for each platform
/// costs much less than a command for each project.
/// </summary>
public class FrameworkTests
{
    private const string Prices = "Shop.PriceTests";
    private const string Shipping = "Shop.ShippingTests";

    private const string XunitHook = """
        [assembly: AssemblyFixture(typeof(Hook))]
        public class Hook { public Hook() => Parts.Shipping.Surcharge = 1; }
        """;

    private const string NUnitHook = """
        [SetUpFixture]
        public class Hook { [OneTimeSetUp] public void Run() => Parts.Shipping.Surcharge = 1; }
        """;

    private const string MSTestHook = """
        [TestClass]
        public class Hook
        {
            [AssemblyInitialize]
            public static void Run(TestContext context) => Parts.Shipping.Surcharge = 1;
        }
        """;

    private const string TUnitHook = """
        public class Hook { [Before(HookType.Assembly)] public static void Run() => Parts.Shipping.Surcharge = 1; }
        """;

    private static readonly Lazy<Steps> UnderVSTest = new(() =>
        RunSteps("VSTest.slnx", ("OnXunit3", XunitHook), ("OnNUnit", NUnitHook), ("OnMSTest", MSTestHook))
    );

    private static readonly Lazy<Steps> UnderMtp = new(() =>
        RunSteps(
            "Mtp.slnx",
            ("MtpOnXunit", XunitHook),
            ("MtpOnNUnit", NUnitHook),
            ("MtpOnMSTest", MSTestHook),
            ("MtpOnTUnit", TUnitHook)
        )
    );

    public static TheoryData<string> Projects =>
        ["OnXunit3", "OnNUnit", "OnMSTest", "MtpOnXunit", "MtpOnNUnit", "MtpOnMSTest", "MtpOnTUnit"];

    [Theory]
    [MemberData(nameof(Projects))]
    public void In_another_checkout_with_no_change_no_test_starts_and_the_run_passes(string project)
    {
        var run = StepsOf(project).Unchanged;

        run.ShouldPass().ShouldRunNoTest();
        Assert.Equal([Prices, Shipping], TrxOf(project, run).UnchangedClasses());
    }

    [Theory]
    [MemberData(nameof(Projects))]
    public void An_edit_in_a_referenced_library_runs_only_the_class_that_uses_it(string project)
    {
        var run = StepsOf(project).AfterEdit;

        run.ShouldFail().ShouldRunOnly(Prices);
        Assert.Equal([$"{Prices}.Rounds"], TrxOf(project, run).FailedTests());
        Assert.Equal([Shipping], TrxOf(project, run).UnchangedClasses());
    }

    [Theory]
    [MemberData(nameof(Projects))]
    public void A_new_assembly_wide_hook_runs_the_class_that_was_skipped(string project)
    {
        var steps = StepsOf(project);

        Assert.Contains(Shipping, TrxOf(project, steps.AfterEdit).UnchangedClasses());
        Assert.Contains($"{Shipping}.Costs", TrxOf(project, steps.AfterHook).FailedTests());
    }

    private static Steps StepsOf(string project) => Mtp.Is(project) ? UnderMtp.Value : UnderVSTest.Value;

    private static Steps RunSteps(string solution, params (string Project, string Source)[] hooks)
    {
        var store = Scratch.NewRunFolder("store");
        Checkout.Of(solution).Build().Run(Recording.Option("ParallelImpactStore", store)).ShouldPass().ShouldNotWarn();

        // As in CI, the receipts come from another build. xUnit v3 4.0 gives its entry point a new namespace in each.
        var checkout = Checkout.Of(solution).Build();
        var skipping = Skipping.Option("ParallelImpactStore", store);
        var unchanged = checkout.Run(skipping);

        checkout.Replace("Parts/Prices.cs", "MidpointRounding.AwayFromZero", "MidpointRounding.ToEven");

        // TUnit's generated code, which every host runs, has the line numbers of all classes. These move PriceTests.
        checkout
            .Replace("Shop/Tests.cs", "namespace", "\nnamespace")
            .Replace("Shop/Tests.cs", "}\n\n[Test", "}\n[Test");
        var afterEdit = checkout.Build().Run(skipping);

        foreach (var (project, source) in hooks)
        {
            checkout.Write($"{project}/Hook.cs", source);
        }

        return new Steps(unchanged, afterEdit, checkout.Build().Run(skipping.InOneHost()));
    }

    private static Trx TrxOf(string project, Run run)
    {
        var assembly = $"{Path.DirectorySeparatorChar}{project}.dll";
        var files = run.TrxFiles.Where(trx => File.ReadAllText(trx.Path).Contains(assembly, StringComparison.Ordinal));
        run.Should(files.Count() == 1, $"write one TRX file for {project}");
        return files.Single();
    }

    private sealed record Steps(Run Unchanged, Run AfterEdit, Run AfterHook);
}
