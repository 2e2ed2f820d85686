// In each of these, only the first caller in a process runs the code that computes the value.
namespace Parts;

public static class Taxes
{
    public static readonly int Percent;

    static Taxes() => Percent = 19;
}

public static class Currencies
{
    private static readonly Lazy<string> Loaded = new(Load);

    public static string Default => Loaded.Value;

    private static string Load() => "EUR";
}

public static class Stock
{
    private static readonly Dictionary<string, int> Cache = [];

    public static int Of(string article) => Cache.TryGetValue(article, out var count) ? count : Fill(article);

    private static int Fill(string article) => Cache[article] = 12;
}
