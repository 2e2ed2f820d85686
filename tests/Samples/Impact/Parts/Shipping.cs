namespace Parts;

public static class Shipping
{
    /// <summary>Only the hooks that the package tests add set it.</summary>
    public static int Surcharge { get; set; }

    public static int Cost(int parcels) => (parcels * 4) + Surcharge;
}
