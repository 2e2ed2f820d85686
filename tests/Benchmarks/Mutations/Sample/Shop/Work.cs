using System.Linq.Expressions;
using System.Text.Json;

namespace Shop;

// Code that the compiler moves into methods and types of its own, and code that reads files.
public class Stock
{
    private int added;
    private int taken;

    public event Action<int> Changed;

    public int Left => added - taken;

    public async Task AddAsync(int count)
    {
        await Task.Yield();
        added += count;
        Changed?.Invoke(Left);
    }

    public async Task TakeAsync(int count)
    {
        await Task.Yield();
        if (count > Left)
        {
            throw new OutOfStockException();
        }

        taken += count;
    }
}

public static class Baskets
{
    public static int Total(int[] prices, int fee) => prices.Where(price => price > 0).Sum(price => price + fee);

    public static int Dearest(int[] prices) => prices.OrderBy(price => 0 - price).First();

    public static IEnumerable<int> Instalments(int cents, int parts)
    {
        for (var part = 1; part < parts; part++)
        {
            yield return Share();
        }

        yield return cents - (Share() * (parts - 1));

        int Share() => cents / parts;
    }
}

public static class Queries
{
    public static Expression<Func<int, int>> Gross() => cents => Double(cents) + 5;

    public static int Double(int cents) => cents * 2;

    public static int Half(int cents) => cents / 2;
}

public static class Invoices
{
    public const int DueDays = 30;
    public const string Title = "Invoice";

    public static string Print(int number, int cents) => $"{Title} {number}: {cents} cents, due in {DueDays} days";
}

public static class Tables
{
    public static string Countries()
    {
        using var reader = new StreamReader(typeof(Tables).Assembly.GetManifestResourceStream("Shop.countries.txt"));
        return reader.ReadToEnd().ReplaceLineEndings(";");
    }

    public static Dictionary<string, int> Rates() =>
        JsonSerializer.Deserialize<Dictionary<string, int>>(File.ReadAllText("rates.json"));
}
