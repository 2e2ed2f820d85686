using static ParallelTestSdk.PackageTests.Impact.ImpactRuns;

namespace ParallelTestSdk.PackageTests.Impact;

/// <summary>Changes that no host's probes can see. Each must run every class.</summary>
public class RunEverythingTests
{
    private readonly Checkout shop = RecordedShop.Copy();

    [Fact]
    public void A_new_module_initialiser()
    {
        shop.Write(
            "OnXunit2/Start.cs",
            """
            internal static class Start
            {
                [System.Runtime.CompilerServices.ModuleInitializer]
                internal static void Run() => Parts.Shipping.Surcharge = 1;
            }
            """
        );

        ShouldRunEverything(shop.Build(), Skipping, "ShippingTests.Costs", "the module initialiser of OnXunit2");
    }

    [Fact]
    public void A_new_collection_fixture()
    {
        shop.Write(
            "OnXunit2/Express.cs",
            """
            public class Express
            {
                public Express() => Parts.Shipping.Surcharge = 1;
            }

            [CollectionDefinition("Shipping")]
            public class ShippingCollection : ICollectionFixture<Express>;
            """
        );

        ShouldRunEverything(shop.Build(), Skipping, "ShippingTests.Costs", "ShippingCollection is new");
    }

    [Fact]
    public void An_embedded_resource()
    {
        shop.Write("Outside/embedded.txt", "bad").Build();

        ShouldRunEverything(shop, Skipping, "InputTests.EmbeddedResource", "the resource embedded.txt");
    }

    [Fact]
    public void Another_version_of_a_package()
    {
        shop.Replace(RecordedShop.Project, "\"xunit\"", "\"xunit\" VersionOverride=\"2.4.1\"").Build(restore: true);

        ShouldRunEverything(shop, Skipping, "InputTests.Package", "the list of packages changed");
    }

    [Fact]
    public void A_file_that_the_build_copies()
    {
        shop.Write(Path.Combine(shop.OutputFolder, "data", "copied.txt"), "bad");

        ShouldRunEverything(shop, Skipping, "InputTests.CopiedFile", "data/copied.txt in the output folder changed");
    }

    [Fact]
    public void An_option_of_the_runtime()
    {
        var config = Path.Combine(shop.OutputFolder, "OnXunit2.runtimeconfig.json");
        shop.Replace(config, "\"configProperties\": {", "\"configProperties\": { \"Shop.Closed\": true,");

        ShouldRunEverything(shop, Skipping, "InputTests.RuntimeOption", "Shop.Closed");
    }

    [Theory]
    [InlineData("OnXunit2/data/beside.txt", "ProjectFile", "beside.txt changed")]
    [InlineData("Outside/declared/rates.txt", "DeclaredFile", "rates.txt changed")]
    [InlineData("Outside/shop.runsettings", "RunSetting", "EnvironmentVariables.SHOP_MODE")]
    public void A_file_outside_the_output_folder(string file, string test, string reason)
    {
        shop.Replace(file, "good", "bad");

        ShouldRunEverything(shop, Skipping, $"InputTests.{test}", reason);
    }

    [Theory]
    [InlineData("SHOP_REGION", "DeclaredVariable", "env:SHOP_REGION")]
    [InlineData("ShopDatabase", "WorkerVariable", "ParallelEnv.SHOP_DATABASE")]
    public void A_declared_variable_or_a_ParallelEnv(string variable, string test, string reason) =>
        ShouldRunEverything(shop, Skipping.Variable(variable, "other"), $"InputTests.{test}", reason);

    [Fact]
    public void A_newer_patch_of_the_runtime()
    {
        var root = shop["dotnet"];
        Directory.CreateDirectory(Path.Combine(root, "shared", "Microsoft.NETCore.App", $"{Sdk.Framework[3..]}.999"));

        var run = shop.Run(Skipping.DryRun().Variable("DOTNET_ROOT", root));

        run.ShouldPass().ShouldSay("4 of 4 classes must run: the runtime changed");
    }

    [Fact]
    public void The_command_of_a_hook() =>
        shop.Run(Skipping.DryRun().Option("ParallelSetup", "whoami"))
            .ShouldPass()
            .ShouldSay("4 of 4 classes must run: the settings changed: ParallelSetup");

    private static void ShouldRunEverything(Checkout checkout, Scenario scenario, string brokenTest, string reason)
    {
        var run = checkout.Run(scenario.InOneHost());

        run.ShouldFailOnly($"Shop.{brokenTest}").ShouldRunOnly(RecordedShop.Classes).ShouldNotWarn();
        run.Should(
            run.OurLines.Any(line =>
                line.StartsWith("impact: 4 of 4 classes must run: ", StringComparison.Ordinal)
                && line.Contains(reason, StringComparison.Ordinal)
            ),
            $"give the reason '{reason}'"
        );
    }
}
