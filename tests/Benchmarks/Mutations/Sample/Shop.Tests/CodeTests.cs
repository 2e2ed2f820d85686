namespace Shop.Tests;

public class TaxTests
{
    [Theory]
    [InlineData("tools", 190)]
    [InlineData("food", 110)]
    public void Rates(string category, int tax) => Assert.Equal(tax, Tax.On(category, 1000));
}

// It shares a host and a cache with the classes beside it in the order of names.
public class TotalTests
{
    [Fact]
    public void Adds() => Assert.Equal(712, Tax.On("tools", 1000) + Postage.For(2));
}

public class ZoneTests
{
    [Fact]
    public void Zones() => Assert.Equal([150, 290, 522, 802], Enumerable.Range(0, 4).Select(Postage.For));
}

public class DefaultsTests
{
    [Fact]
    public void Fields() =>
        Assert.Equal("eur en Box label", $"{Defaults.Currency} {Defaults.Language} {Label<Box>.Text}");
}

public class ChecksumTests
{
    [Fact]
    public void Weighs() => Assert.Equal(177, Checksum.Of("12345678"));
}

public class SeasonalTests
{
    [Fact]
    public void Applies() => Assert.Equal((300, 150), (new Seasonal().Apply(400), new Winter().Apply(200)));

    [Fact]
    public void Names() => Assert.Equal("discount", new Winter().Name());
}

public class LoyaltyFixture
{
    public Discount Discount { get; } = new Staff();
}

public class LoyaltyTests(LoyaltyFixture fixture) : IClassFixture<LoyaltyFixture>
{
    [Fact]
    public void Applies() => Assert.Equal(("loyalty", 360), (fixture.Discount.Name(), fixture.Discount.Apply(400)));
}

public class ParcelTests
{
    [Fact]
    public void Constructed() => Assert.Equal("20 False post, 500 False post", Describe(new Letter(), new Box()));

    [Fact]
    public void Boxed() => Assert.Equal("500 False post", Describe(default(Envelope)));

    internal static string Describe(params IParcel[] parcels) =>
        string.Join(", ", parcels.Select(parcel => $"{parcel.Grams()} {parcel.IsFragile()} {parcel.Carrier()}"));
}

public class ByNameTests
{
    [Fact]
    public void Creates()
    {
        var parcel = (IParcel)Activator.CreateInstance(Type.GetType("Shop.Tube, Shop"));
        Assert.Equal("500 False post", ParcelTests.Describe(parcel));
    }
}

public class ScopeTests
{
    [Fact]
    public void Closes() =>
        Assert.Equal("Shop.Ticket Shop.Sku", $"{Scope.Close(new Ticket())} {Scope.Close(new Sku())}");

    [Fact]
    public void Hashes() => Assert.Equal(2, new HashSet<object> { new Ticket(), new Sku(), new Sku() }.Count);
}

public class StockTests
{
    [Fact]
    public async Task Counts()
    {
        var stock = new Stock();
        var seen = 0;
        stock.Changed += left => seen = left;
        await stock.AddAsync(9);
        await stock.TakeAsync(4);
        Assert.Equal((9, 5), (seen, stock.Left));
    }

    [Fact]
    public Task Refuses() => Assert.ThrowsAsync<OutOfStockException>(() => new Stock().TakeAsync(1));
}

public class BasketTests
{
    public static TheoryData<int, int> Fees => new() { { 0, 13 }, { 2, 19 } };

    [Theory]
    [MemberData(nameof(Fees))]
    public void Totals(int fee, int total) => Assert.Equal(total, Baskets.Total([1, 0, 5, 7], fee));

    [Fact]
    public void Dearest() => Assert.Equal(7, Baskets.Dearest([1, 7, 5]));
}

public class InstalmentTests
{
    [Fact]
    public void Divides() => Assert.Equal([33, 33, 34], Baskets.Instalments(100, 3));
}

public class QueryTests
{
    [Fact]
    public void Compiles() => Assert.Equal(45, Queries.Gross().Compile()(20));
}
