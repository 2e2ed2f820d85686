// Two classes over separate parts of a library, the same under every framework.
using Parts;

namespace Shop;

[TestClass]
public class PriceTests
{
    [Test]
    public void Rounds()
    {
        Probe.Test(this);
        Check.Equal(3, Prices.Round(2.5m));
    }
}

[TestClass]
public partial class ShippingTests
{
    [Test]
    public void Costs()
    {
        Probe.Test(this);
        Check.Equal(8, Shipping.Cost(2));
    }
}

internal static class Check
{
    public static void Equal(decimal expected, decimal actual)
    {
        if (actual != expected)
        {
            throw new InvalidOperationException($"Expected {expected}, but got {actual}.");
        }
    }
}
