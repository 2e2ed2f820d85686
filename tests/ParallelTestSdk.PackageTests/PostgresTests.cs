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
    public void Four_workers_fail_on_one_database_and_pass_on_a_clone_each()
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

        var shared = Sample.Named("Shop").Run(together.Option("OneDatabase", "true")).ShouldFail();
        Assert.Equal(Tests, shared.TestNames);
        Assert.Contains(shared.Trx.Results, result =>
            result.Message.StartsWith("Assert.Equal() Failure", StringComparison.Ordinal)
        );

        var isolated = Sample.Named("Shop").Run(together).ShouldPass();
        Assert.Equal(Tests, isolated.TestNames);
        Assert.Equal(
            ["shop_1", "shop_2", "shop_3", "shop_4"],
            isolated.Tests.Select(test => test["ConnectionStrings__Shop"]!.Split("Database=")[1]).Order()
        );
        Assert.Equal(["shop_template"], server.Query("SELECT datname FROM pg_database WHERE datname LIKE 'shop%'"));
    }
}
