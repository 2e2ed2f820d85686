using Microsoft.EntityFrameworkCore;
using Xunit;

// Each test empties the table, so no two may share a database at one time.
[assembly: CollectionBehavior(DisableTestParallelization = true)]

namespace EfSqlite;

public record Customer(int Id, string Name);

public class ShopContext(DbContextOptions<ShopContext> options) : DbContext(options)
{
    public DbSet<Customer> Customers => Set<Customer>();
}

public static class TestDatabase
{
    public static ShopContext Open()
    {
        var connection = Environment.GetEnvironmentVariable("ConnectionStrings__Shop") ?? "Data Source=shop.db";
        var shop = new ShopContext(new DbContextOptionsBuilder<ShopContext>().UseSqlite(connection).Options);
        shop.Database.EnsureCreated();
        return shop;
    }
}

public abstract class CustomerTest(string name)
{
    [Fact]
    public void Is_the_only_customer()
    {
        Probe.Ran($"setup:{GetType()}");
        using var shop = TestDatabase.Open();
        shop.Customers.ExecuteDelete();
        shop.Add(new Customer(0, name));
        shop.SaveChanges();
        Probe.Test(this);
        Assert.Equal([name], shop.Customers.Select(customer => customer.Name).ToList());
    }
}

public class Ada() : CustomerTest("Ada");

public class Bo() : CustomerTest("Bo");
