using System.Text.Json;

namespace Traps;

public class Constant
{
    [Fact]
    public void Holds()
    {
        Probe.Test(this);
        Assert.Equal("50", $"{Limits.Articles}");
    }
}

public class ReflectedConstant
{
    [Fact]
    public void Holds()
    {
        Probe.Test(this);
        Assert.Equal("DE", typeof(Defaults).GetField("Country")!.GetValue(null));
    }
}

public class EnumMember
{
    [Fact]
    public void Holds()
    {
        Probe.Test(this);
        Assert.Equal("""{"State":"Open"}""", JsonSerializer.Serialize(new Order()));
    }
}

public class AttributeArgument
{
    [Fact]
    public void Holds()
    {
        Probe.Test(this);
        Assert.Equal("""{"name":"Ann"}""", JsonSerializer.Serialize(new Customer()));
    }
}

public class NewOverride
{
    [Fact]
    public void Holds()
    {
        Probe.Test(this);
        Payment payment = new Card();
        Assert.Equal(0, payment.Fee());
    }
}

public class Scanning
{
    [Fact]
    public void Holds()
    {
        Probe.Test(this);
        Assert.Single(typeof(IRule).Assembly.GetTypes(), type => type.IsClass && type.IsAssignableTo(typeof(IRule)));
    }
}
