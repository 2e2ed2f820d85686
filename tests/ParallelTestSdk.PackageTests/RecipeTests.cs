namespace ParallelTestSdk.PackageTests;

/// <summary>Runs the recipes of docs/isolation.md as they are written there.</summary>
public class RecipeTests
{
    [Fact]
    public void EF_Core_fails_on_one_SQLite_file_and_passes_on_a_file_for_each_worker()
    {
        var recipe = new Recipe("EF Core with SQLite");
        var sample = Sample.Named("EfSqlite");
        Assert.Contains(recipe.Code("csharp"), File.ReadAllText(Path.Combine(sample.Folder, "ShopTests.cs")));

        // Bo replaces the rows after Ada has written hers, and before she reads them.
        var interleaved = Scenario
            .Workers(2)
            .GroupBy("Count")
            .Script(
                "EfSqlite.Ada.Is_the_only_customer=open:ada,wait:bo",
                "setup:EfSqlite.Bo=wait:ada",
                "EfSqlite.Bo.Is_the_only_customer=open:bo"
            )
            .Recording("ConnectionStrings__Shop");

        // This run has the default that an IDE's run gets, on which a class alone passes.
        var shared = sample.Run(interleaved).ShouldFail();
        var failure = Assert.Single(shared.Trx.Results, result => result.Outcome != "Passed");
        Assert.Equal("EfSqlite.Ada", failure.Class);
        Assert.StartsWith("Assert.Equal() Failure", failure.Message);

        var isolated = sample.Run(Recipe.Apply(interleaved, recipe.Code("xml"))).ShouldPass().ShouldBeSharded();
        var files = isolated.Tests.Select(test => test["ConnectionStrings__Shop"]!.Split('=', ';')[1]).ToList();
        Assert.Equal(2, files.Distinct().Count());
        Assert.DoesNotContain(files, File.Exists);
    }

    [SkippableFact]
    public void One_server_serves_the_run_and_its_workers_pass_only_on_a_database_each()
    {
        Skip.If(OperatingSystem.IsWindows(), "The recipe's hooks are written for sh.");
        const string WithoutOwnVariables = """<ItemGroup><ParallelEnv Remove="@(ParallelEnv)" /></ItemGroup>""";
        var recipe = WithoutOwnVariables + new Recipe("One server, a database for each worker").Code("xml");
        string[] tests = ["Shop.Customers.Are_counted", "Shop.Orders.Add_up"];
        var waitForBoth = string.Join(',', tests.Select(test => $"wait:{test}"));

        // OneDatabase turns the sample's own worker hooks off.
        var together = Scenario
            .Workers(2)
            .GroupBy("Count")
            .Filter(string.Join('|', tests))
            .Option("OneDatabase", "true")
            .Option("ServerPort", $"{ServerProcess.FreePort()}")
            .Variable("PATH", PostgresServer.PathForOwnServer(Scratch.Folder("postgres programs")))
            .Script([.. tests.Select(test => $"{test}=open:{test},{waitForBoth}")])
            .Recording("ConnectionStrings__Shop", "PGDATA");

        var isolated = Sample.Named("Shop").Run(Recipe.Apply(together, recipe)).ShouldPass();
        Assert.Equal(
            ["shop_1", "shop_2"],
            isolated.Tests.Select(test => test["ConnectionStrings__Shop"]!.Split("Database=")[1]).Order()
        );
        var serverFolder = Assert.Single(isolated.Tests.Select(test => test["PGDATA"]).Distinct());
        Assert.False(Directory.Exists(serverFolder), "The teardown should stop the server and remove its files.");

        var oneDatabase = recipe.Replace("Database=shop_{worker}", "Database=shop_template", StringComparison.Ordinal);
        oneDatabase += "<PropertyGroup><ParallelWorkerSetup /></PropertyGroup>";
        var shared = Sample.Named("Shop").Run(Recipe.Apply(together, oneDatabase)).ShouldFail();
        Assert.Contains(shared.Trx.Results, result =>
            result.Message.StartsWith("Assert.Equal() Failure", StringComparison.Ordinal)
        );
    }
}
