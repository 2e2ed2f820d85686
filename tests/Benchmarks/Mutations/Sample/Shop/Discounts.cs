namespace Shop;

// Calls whose target a new override or interface changes.
public abstract class Discount
{
    public virtual string Name() => "discount";

    public virtual int Minimum() => 100;

    public virtual int Amount(int cents) => cents / 10;

    public int Apply(int cents) => cents < Minimum() ? cents : cents - Amount(cents);
}

public class Seasonal : Discount
{
    public override int Amount(int cents) => cents / 4;
}

public class Winter : Seasonal;

public class Loyalty : Discount
{
    public override string Name() => "loyalty";
}

public class Staff : Loyalty;

public interface IParcel
{
    int Grams() => 500;

    bool IsFragile() => false;

    string Carrier() => "post";
}

public class Letter : IParcel
{
    public int Grams() => 20;
}

public class Box : IParcel;

public struct Envelope : IParcel;

public class Tube : IParcel;

public struct Sku
{
    public int Number;
}

public class Ticket;

public class OutOfStockException : Exception;

public static class Scope
{
    public static string Close(object resource)
    {
        (resource as IDisposable)?.Dispose();
        return resource.ToString();
    }
}
