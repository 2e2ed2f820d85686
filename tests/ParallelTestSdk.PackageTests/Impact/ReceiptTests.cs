using System.Runtime.InteropServices;
using System.Xml.Linq;
using static ParallelTestSdk.PackageTests.Impact.ImpactRuns;
using static ParallelTestSdk.PackageTests.Impact.RecordedShop;

namespace ParallelTestSdk.PackageTests.Impact;

/// <summary>Which hosts get a receipt, and where a receipt holds.</summary>
public class ReceiptTests
{
    [Fact]
    [Trait(Compact.Category, Compact.Set)]
    public void A_comment_runs_nothing_and_an_edit_runs_its_class_with_line_numbers_in_the_failure()
    {
        var shop = Copy();

        shop.Replace("Parts/Shipping.cs", "namespace", "// Two\n// lines.\nnamespace")
            .Replace("Shop/Tests.cs", "namespace", "// One line.\nnamespace")
            .Build()
            .Run(Skipping)
            .ShouldPass()
            .ShouldRunNoTest()
            .ShouldSkipOnly(Classes);

        shop.Replace("Parts/Shipping.cs", "parcels * 4", "4 / (parcels - 2)")
            .Build()
            .Run(Skipping)
            .ShouldFailOnly($"{Shipping}.Costs")
            .ShouldRunOnly(Shipping)
            .ShouldSay("Shipping.cs:line 10")
            .ShouldSay("Tests.cs:line 25");
    }

    [Fact]
    public void Receipts_hold_in_a_checkout_that_was_built_in_another_folder()
    {
        var scenario = Skipping.Option("ParallelImpactStore", Copy().Store);

        var run = Checkout.Of(Project).Build().Run(scenario);

        run.ShouldPass().ShouldRunNoTest().ShouldSkipOnly(Classes).ShouldNotWarn();
    }

    [Fact]
    public void A_failed_retried_or_crashed_host_has_none_and_a_filtered_one_only_for_its_tests()
    {
        var sample = Sample.Copy("MSTest4");

        // Alpha passes, but in the host in which Beta fails. Delta and Gamma pass when they are retried.
        var first = sample.Run(
            Recording
                .Filter("FullyQualifiedName~Ordinary.&FullyQualifiedName!~Iota.Two")
                .Option("ParallelRetries", "1")
                .Option("ParallelWorkers", "5")
                .GroupBy("Runtime")
                .Option("ParallelUnknownRuntime", "60s")
                .Log("MSTest4/Ordinary.Alpha:1", "MSTest4/Ordinary.Beta:1")
                .Script(
                    "Ordinary.Beta.Two=fail",
                    "Ordinary.Delta.Two=fail@first:1",
                    "Ordinary.Gamma.Two=exit:3@first:1"
                )
        );
        first.ShouldFailOnly("Ordinary.Beta.Two");
        var second = sample.Run(Skipping.InOneHost().Filter("FullyQualifiedName~Ordinary."));

        second
            .ShouldPass()
            .ShouldRunOnly("Ordinary.Alpha", "Ordinary.Beta", "Ordinary.Delta", "Ordinary.Gamma", "Ordinary.Iota")
            .ShouldSkipOnly("Ordinary.Zeta")
            .ShouldSay("it failed last time");
    }

    [Fact]
    public void A_run_that_writes_into_the_projects_folder_earns_none_and_the_user_may_ignore_that_file()
    {
        var shop = Copy();
        var written = shop["OnXunit2/written.txt"];

        shop.Run(Recording.InOneHost().Script($"{Prices}.Rounds=open:{written}"))
            .ShouldPass()
            .ShouldSay("earns no receipt, since the file written.txt is new");

        shop.Run(Skipping.Items("""<ParallelImpactInput Include="written.txt" Ignore="true" />"""))
            .ShouldPass()
            .ShouldRunNoTest();
    }

    [Fact]
    public void Record_names_a_failure_that_skip_would_have_missed_and_skip_then_runs_it()
    {
        var shop = Copy();
        var outsideChange = $"{Prices}.Rounds=fail";

        var run = shop.Run(Recording.InOneHost().Script(outsideChange));

        run.ShouldFailOnly($"{Prices}.Rounds").ShouldRunOnly(Classes);
        Assert.Contains(Prices, run.Lines.First(line => line.Contains("PTS119", StringComparison.Ordinal)));
        shop.Run(Skipping.InOneHost().Script(outsideChange)).ShouldFailOnly($"{Prices}.Rounds");
    }

    [Fact]
    public void A_damaged_store_means_a_warning_and_a_full_run_which_repairs_it()
    {
        var shop = Copy();
        CutInHalf(Assert.Single(Directory.GetFiles(shop.Store, "*.receipts")));

        shop.Run(Skipping.InOneHost()).ShouldPass().ShouldSay("PTS118").ShouldRunOnly(Classes);
        shop.Run(Skipping).ShouldPass().ShouldRunNoTest().ShouldNotWarn();
    }

    [Fact]
    public void A_store_from_another_system_means_a_warning_and_a_full_run()
    {
        var shop = Copy();
        var file = Assert.Single(Directory.GetFiles(shop.Store, "*.receipts"));
        File.Move(file, file.Replace(RuntimeInformation.RuntimeIdentifier, "freebsd-x64", StringComparison.Ordinal));

        shop.Run(Skipping.InOneHost()).ShouldPass().ShouldSay("PTS118").ShouldRunOnly(Classes);
    }

    [Fact]
    public void A_coverage_run_runs_everything_on_the_users_own_assemblies()
    {
        var run = Copy().Run(Skipping.InOneHost().With("--collect:XPlat Code Coverage"));

        run.ShouldPass().ShouldRunOnly(Classes).ShouldSay("earns no receipt, since coverage is measured");
        var shipping = XElement
            .Load(Assert.Single(run.ResultFiles("*.cobertura.xml")))
            .Descendants("class")
            .Single(type => (string?)type.Attribute("name") == "Parts.Shipping");
        Assert.Equal("1", (string?)shipping.Attribute("line-rate"));
    }

    [Fact]
    public void An_assembly_that_cannot_be_woven_means_a_warning_and_a_full_run()
    {
        var shop = Copy();
        CutInHalf(Path.Combine(shop.OutputFolder, "Parts.pdb"));

        var run = shop.Run(Skipping.InOneHost());

        run.ShouldPass().ShouldRunOnly(Classes).ShouldSay("PTS118").ShouldSay("Parts.dll could not be woven");
    }

    private static void CutInHalf(string path)
    {
        using var file = File.OpenWrite(path);
        file.SetLength(file.Length / 2);
    }
}
