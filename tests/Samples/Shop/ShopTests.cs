using Npgsql;
using Xunit;

// Each test empties the tables, so no two may share a database at one time.
[assembly: CollectionBehavior(DisableTestParallelization = true)]

namespace Shop;

public abstract class DatabaseTest
{
    // An IDE's run has no ParallelEnv.
    private static readonly NpgsqlDataSource Database = NpgsqlDataSource.Create(
        Environment.GetEnvironmentVariable("ConnectionStrings__Shop") ?? "Host=localhost;Database=shop_template"
    );

    protected DatabaseTest() => Sql("TRUNCATE customers, orders");

    protected static object? Sql(string text)
    {
        using var command = Database.CreateCommand(text);
        return command.ExecuteScalar();
    }
}

public class Customers : DatabaseTest
{
    [Fact]
    public void Are_counted()
    {
        Sql("INSERT INTO customers VALUES ('Ada'), ('Bo')");
        Probe.Test(this);
        Assert.Equal(2L, Sql("SELECT count(*) FROM customers"));
    }
}

public class Orders : DatabaseTest
{
    [Fact]
    public void Add_up()
    {
        Sql("INSERT INTO customers VALUES ('Cy'); INSERT INTO orders VALUES ('Cy', 5), ('Cy', 7)");
        Probe.Test(this);
        Assert.Equal(12L, Sql("SELECT sum(total) FROM orders"));
    }
}

public class Renaming : DatabaseTest
{
    [Fact]
    public void Keeps_the_orders()
    {
        Sql(
            "INSERT INTO customers VALUES ('Di'); INSERT INTO orders VALUES ('Di', 1); "
                + "UPDATE customers SET name = 'Dina' WHERE name = 'Di'"
        );
        Probe.Test(this);
        Assert.Equal("Dina", Sql("SELECT string_agg(customer, ',') FROM orders"));
    }
}

public class Leaving : DatabaseTest
{
    [Fact]
    public void Removes_only_the_own_orders()
    {
        Sql(
            "INSERT INTO customers VALUES ('Ed'), ('Flo'); INSERT INTO orders VALUES ('Ed', 3), ('Flo', 4); "
                + "DELETE FROM customers WHERE name = 'Ed'"
        );
        Probe.Test(this);
        Assert.Equal("Flo", Sql("SELECT string_agg(customer, ',') FROM orders"));
    }
}
