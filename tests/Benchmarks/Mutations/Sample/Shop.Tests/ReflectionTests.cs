using System.ComponentModel;
using System.ComponentModel.DataAnnotations;
using System.Reflection;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace Shop.Tests;

public class RuleTests
{
    [Fact]
    public void Allows() => Assert.Equal([false, true, false], new[] { 0, 1, 50 }.Select(Plugins.Allow));
}

public class ExporterTests
{
    private static readonly Type[] Types = typeof(Exporter).Assembly.GetExportedTypes();

    [Fact]
    public void Lists() => Assert.Equal(["csv", "xml"], Plugins.Create<Exporter>(Types).Select(one => one.Extension()));

    [Fact]
    public void Starts() => Assert.Single(Plugins.Create<IStartupStep>(Types));
}

public class CommandTests
{
    [Fact]
    public void Lists() => Assert.Equal(["buy", "refund"], Commands.Names());
}

public class JsonTests
{
    private static readonly JsonSerializerOptions Options = new() { Converters = { new JsonStringEnumConverter() } };

    [Fact]
    public void Writes()
    {
        var order = JsonSerializer.Deserialize<Order>("""{"id":4,"Secret":"s","Line":{"qty":2,"Size":2}}""", Options);
        Assert.Equal("""{"id":4,"Line":{"qty":2,"Size":"Large"}}""", JsonSerializer.Serialize(order, Options));
    }
}

public class CustomerTests
{
    [Fact]
    public void Validates()
    {
        var customer = new Customer { Zip = "123456" };
        var errors = new List<ValidationResult>();
        Validator.TryValidateObject(customer, new ValidationContext(customer), errors, validateAllProperties: true);
        Assert.Equal(["Name", "Zip"], errors.SelectMany(error => error.MemberNames));
    }
}

public class EnumTests
{
    [Fact]
    public void Describes()
    {
        var fields = Enum.GetValues<Status>().Select(status => typeof(Status).GetField($"{status}"));
        var texts = fields.Select(field => field.GetCustomAttribute<DescriptionAttribute>()?.Description ?? field.Name);
        Assert.Equal(["in the basket", "on its way", "Closed"], texts);
    }
}

public class FlagTests
{
    [Theory]
    [InlineData(Wrapping.Paper | Wrapping.Ribbon, "Paper, Ribbon")]
    public void Prints(object wrapping, string text) => Assert.Equal(text, wrapping.ToString());
}

public class InheritedAttributeTests
{
    [Fact]
    public void Reads() =>
        Assert.Equal("entity", typeof(Supplier).GetCustomAttribute<DisplayNameAttribute>().DisplayName);
}

public class PermissionTests
{
    [Fact]
    public void Lists()
    {
        var values = typeof(Permissions).GetFields().Select(field => field.GetRawConstantValue());
        Assert.Equal("may-read,may-write,3", string.Join(',', values));
    }

    [Fact]
    public void Binds()
    {
        var page = typeof(Routes).GetMethod("Search").Invoke(null, [Type.Missing, Type.Missing]);
        Assert.Equal("all/1", page);
    }
}
