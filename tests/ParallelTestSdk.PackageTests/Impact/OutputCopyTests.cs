using static ParallelTestSdk.PackageTests.Impact.ImpactRuns;

namespace ParallelTestSdk.PackageTests.Impact;

/// <summary>What is in the output folder beside the assemblies, and what happens in its copy.</summary>
public class OutputCopyTests
{
    private const string Tests = """
        using System.Globalization;
        using System.Resources;
        using System.Runtime.Loader;

        public class Files
        {
            [Theory, InlineData("by-worker.txt"), InlineData("by-target.txt")]
            public void AreThere(string name) => Assert.Equal("good", File.ReadAllText(name).Trim());

            [Fact]
            public void AreTranslated()
            {
                var texts = new ResourceManager("OnXunit2.Texts", typeof(Files).Assembly);
                Assert.Equal("gut", texts.GetString("Word", new CultureInfo("de")));
            }
        }

        public class Plugin
        {
            [Fact]
            public void Loads()
            {
                var original = Path.GetFullPath("../../../../Parts/bin/Debug");
                new AssemblyLoadContext("plugin").LoadFromAssemblyPath(
                    Directory.GetFiles(original, "Parts.dll", SearchOption.AllDirectories)[0]
                );
            }
        }
        """;

    private static readonly Lazy<Checkout> Recorded = new(Record);

    private static Scenario WithSetUp =>
        Skipping
            .Filter("FullyQualifiedName!~Shop.")
            .Properties(
                $"""
                <ParallelWorkerSetup>echo good> bin/Debug/{Sdk.Framework}/by-worker.txt</ParallelWorkerSetup>
                """
            )
            .Option("ParallelWorkers", "1");

    [Fact]
    public void A_new_commit_runs_only_the_host_that_loaded_an_assembly_without_probes()
    {
        var shop = Recorded
            .Value.Copy()
            .Replace(RecordedShop.Project, "<ShopFramework>", "<SourceRevisionId>2</SourceRevisionId><ShopFramework>");

        shop.Build()
            .Run(WithSetUp)
            .ShouldPass()
            .ShouldSay("1 of 2 classes must run: its host loaded a project's assembly from another folder")
            .ShouldSkipOnly("Files");
    }

    [Fact]
    public void A_file_that_the_build_does_not_declare_counts_once_a_receipt_has_seen_it()
    {
        var shop = Recorded.Value.Copy();

        var run = shop.Write(Path.Combine(shop.OutputFolder, "by-target.txt"), "bad").Run(WithSetUp);

        run.ShouldFail().ShouldSay("the file by-target.txt in the output folder changed");
    }

    [Fact]
    public void The_user_may_ignore_a_folder_in_the_output_folder()
    {
        var shop = Recorded.Value.Copy();
        var state = Directory.CreateDirectory(Path.Combine(shop.OutputFolder, "state")).FullName;
        var file = Path.Combine(state, "port.txt");
        var ignoring = WithSetUp.Items($"""<ParallelImpactInput Include="{state}" Ignore="true" />""");
        shop.Write(file, "1").Run(ignoring).ShouldPass();

        shop.Write(file, "2").Run(ignoring.DryRun()).ShouldSay("impact: Files is skipped");
    }

    [Fact]
    public void A_translation_counts()
    {
        var shop = Recorded.Value.Copy().Write("Outside/Texts.de.resx", Resources("schlecht"));

        shop.Build().Run(WithSetUp).ShouldFail().ShouldSay("de/OnXunit2.resources.dll in the output folder changed");
    }

    private static string Resources(string word) => $"""<root><data name="Word"><value>{word}</value></data></root>""";

    /// <summary>It passes only if the file that the worker's set-up writes reaches the copy.</summary>
    private static Checkout Record()
    {
        const string Translation = """<EmbeddedResource Include="../Outside/Texts.de.resx" Link="Texts.de.resx" />""";
        var shop = Checkout
            .Of(RecordedShop.Project)
            .Write("OnXunit2/Files.cs", Tests)
            .Write("Outside/Texts.de.resx", Resources("gut"))
            .Replace(RecordedShop.Project, "</ItemGroup>", $"{Translation}</ItemGroup>")
            .Build();
        shop.Write(Path.Combine(shop.OutputFolder, "by-target.txt"), "good")
            .Run(WithSetUp)
            .ShouldPass()
            .ShouldNotWarn();
        return shop;
    }
}
