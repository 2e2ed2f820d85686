using Parts;

namespace Shop;

/// <summary>The collection has no definition until a package test adds one.</summary>
[Collection("Shipping")]
public partial class ShippingTests;

public class RefundTests
{
    [Fact]
    public void Rounds()
    {
        Probe.Test(this);
        Assert.Equal(-3, Prices.Round(-2.5m));
    }
}

/// <summary>Each test depends on one thing other than code.</summary>
public class InputTests
{
    private const string ProjectFolder = "../../..";

    [Fact]
    public void EmbeddedResource()
    {
        Probe.Test(this);
        using var reader = new StreamReader(typeof(InputTests).Assembly.GetManifestResourceStream("embedded.txt")!);
        Assert.Equal("good", reader.ReadLine());
    }

    [Fact]
    public void CopiedFile()
    {
        Probe.Test(this);
        Assert.Equal("good", Read("data/copied.txt"));
    }

    [Fact]
    public void ProjectFile()
    {
        Probe.Test(this);
        Assert.Equal("good", Read($"{ProjectFolder}/data/beside.txt"));
    }

    [Fact]
    public void DeclaredFile()
    {
        Probe.Test(this);
        Assert.Equal("good", Read($"{ProjectFolder}/../Outside/declared/rates.txt"));
    }

    [Fact]
    public void DeclaredVariable()
    {
        Probe.Test(this);
        Assert.Null(Environment.GetEnvironmentVariable("SHOP_REGION"));
    }

    [Fact]
    public void WorkerVariable()
    {
        Probe.Test(this);
        Assert.StartsWith("shop_", Environment.GetEnvironmentVariable("SHOP_DATABASE"));
    }

    [Fact]
    public void RunSetting()
    {
        Probe.Test(this);
        Assert.Equal("good", Environment.GetEnvironmentVariable("SHOP_MODE"));
    }

    [Fact]
    public void RuntimeOption()
    {
        Probe.Test(this);
        Assert.Null(AppContext.GetData("Shop.Closed"));
    }

    [Fact]
    public void Package()
    {
        Probe.Test(this);
        Assert.True(typeof(FactAttribute).Assembly.GetName().Version >= new Version(2, 9));
    }

    private static string Read(string path) => File.ReadAllText(Path.Combine(AppContext.BaseDirectory, path)).Trim();
}
