namespace Parts;

public static class Prices
{
    public static decimal Round(decimal price) => Math.Round(price, MidpointRounding.AwayFromZero);

    public static decimal Double(decimal price) => price * 2;

    public static async Task<decimal> TotalAsync(params decimal[] prices)
    {
        await Task.Yield();
        return prices.Sum(price => price + 1);
    }
}
