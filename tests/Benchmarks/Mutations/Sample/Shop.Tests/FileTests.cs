namespace Shop.Tests;

public class TableTests
{
    [Fact]
    public void Embedded() => Assert.Equal("de=Germany;fr=France;jp=Japan;", Tables.Countries());

    [Fact]
    public void CopiedFromLibrary() => Assert.Equal("[eur, 110][gbp, 127][jpy, 1]", string.Concat(Tables.Rates()));
}

public class FileTests
{
    [Fact]
    public void Copied() => Assert.Equal(["tea,250", "coffee,420", "cocoa,315"], File.ReadAllLines("data/prices.csv"));

    [Fact]
    public void InProject() =>
        Assert.Equal([Invoices.Print(7, 1200)], File.ReadAllLines("../../../golden/invoice.txt"));

    [Fact]
    public void Outside() =>
        Assert.Equal(["items=25", "weight=900"], File.ReadAllLines("../../../../shared/limits.txt"));
}
