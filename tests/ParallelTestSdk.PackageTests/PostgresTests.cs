namespace ParallelTestSdk.PackageTests;

public class PostgresTests
{
    private static readonly string[] Tests =
    [
        "Shop.Customers.Are_counted",
        "Shop.Leaving.Removes_only_the_own_orders",
        "Shop.Orders.Add_up",
        "Shop.Renaming.Keeps_the_orders",
    ];

    [SkippableFact]
    public void Four_workers_fail_on_one_database_and_pass_on_a_clone_each_as_diagnose_or_the_guide_says()
    {
        using var server = PostgresServer.Start();

        // Each test checks its rows only when all four have written theirs, so the clash is certain.
        var waitForAll = string.Join(',', Tests.Select(test => $"wait:{test}"));
        var together = Scenario
            .Workers(4)
            .GroupBy("Count")
            .WithVariables(server.Variables)
            .Script([.. Tests.Select(test => $"{test}=open:{test},{waitForAll}")])
            .Recording("ConnectionStrings__Shop");
        var oneDatabase = together.Option("OneDatabase", "true");

        var shared = Sample.Named("Shop").Run(oneDatabase.Option("ParallelEvents", "true")).ShouldFail();
        Assert.Equal(Tests, shared.TestNames);
        Assert.Contains(shared.Trx.Results, result =>
            result.Message.StartsWith("Assert.Equal() Failure", StringComparison.Ordinal)
        );
        shared.ShouldSay("The suite turns its own parallelism off ([assembly: CollectionBehavior])");

        var diagnosis = Diagnose(shared, server)
            .ShouldPass()
            .ShouldSay("4 classes share the PostgreSQL database shop_template at 127.0.0.1:")
            .ShouldSay("Tried on the failed run's batches: 4 tests ran and none failed");
        Assert.Empty(server.Query("SELECT datname FROM pg_database WHERE datname LIKE 'pts%'"));
        var advised = oneDatabase
            .Items(Printed(diagnosis, "ParallelEnv"))
            .Properties(Printed(diagnosis, "PgServer") + Printed(diagnosis, "ParallelWorker"));
        Assert.Equal(Tests, Sample.Named("Shop").Run(advised).ShouldPass().TestNames);

        var isolated = Sample.Named("Shop").Run(together).ShouldPass();
        Assert.Equal(Tests, isolated.TestNames);
        Assert.Equal(
            ["shop_1", "shop_2", "shop_3", "shop_4"],
            isolated.Tests.Select(test => test["ConnectionStrings__Shop"]!.Split("Database=")[1]).Order()
        );
        Assert.Equal(["shop_template"], server.Query("SELECT datname FROM pg_database WHERE datname LIKE 'shop%'"));
    }

    private static string Printed(Run diagnosis, string element) =>
        string.Concat(diagnosis.Lines.Where(line => line.StartsWith($"  <{element}", StringComparison.Ordinal)));

    private static Run Diagnose(Run failed, PostgresServer server)
    {
        using var process = new DotnetProcess(
            failed.Folder,
            [PackedTool.Assembly, "diagnose", Run.ResultsFolderName, "--no-build", "--", "-p:OneDatabase=true"],
            new Dictionary<string, string>(server.Variables)
        );
        Poll.Until(() => process.HasExited, TimeSpan.FromMinutes(15));
        return new(failed.Folder, process.Wait(), []);
    }
}
