namespace ParallelTestSdk.PackageTests.Impact;

/// <summary>The sample OnXunit2, built and recorded once. Each test edits a copy of its own.</summary>
internal static class RecordedShop
{
    public const string Project = "OnXunit2/OnXunit2.csproj";

    public const string Inputs = "Shop.InputTests";
    public const string Prices = "Shop.PriceTests";
    public const string Refunds = "Shop.RefundTests";
    public const string Shipping = "Shop.ShippingTests";

    public const int TestCount = 12;

    public static readonly string[] Classes = [Inputs, Prices, Refunds, Shipping];

    private static readonly Lazy<Checkout> Recorded = new(() => Checkout.Recorded(Project));

    public static Checkout Copy() => Recorded.Value.Copy();
}
