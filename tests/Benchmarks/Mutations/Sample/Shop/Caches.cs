using System.Collections.Concurrent;

namespace Shop;

// State that the first class in a host fills, and that later ones only read.
public static class Tax
{
    public const int StandardPercent = 19;
    public const int ReducedPercent = 11;

    private static readonly Dictionary<string, int> Percents = [];

    static Tax()
    {
        Percents["tools"] = StandardPercent;
        Percents["food"] = ReducedPercent;
    }

    public static int On(string category, int cents) => cents * Percents[category] / 100;
}

public static class Postage
{
    private static readonly int[] Steps = [150, 290, 480, 760];
    private static readonly Lazy<int> Surcharge = new(() => Steps.Sum() / 40);
    private static readonly ConcurrentDictionary<int, int> ByZone = new();

    public static int For(int zone) => ByZone.GetOrAdd(zone, Compute);

    private static int Compute(int zone) => Steps[zone] + (zone > 1 ? Surcharge.Value : 0);
}

public static class Defaults
{
    public static readonly string Currency = Pick("eur", "usd");
    public static readonly string Language = Pick("en", "de");

    private static string Pick(string first, string second) => first.Length > 0 ? first : second;
}

public static class Label<T>
{
    public static readonly string Text = typeof(T).Name + " label";
}

public static class Checksum
{
    private static ReadOnlySpan<byte> Weights => [7, 3, 1, 9, 5, 2, 8, 4];

    public static int Of(string digits)
    {
        var sum = 0;
        for (var index = 0; index < digits.Length; index++)
        {
            sum += (digits[index] - '0') * Weights[index];
        }

        return sum;
    }
}
