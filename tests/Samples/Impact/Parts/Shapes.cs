// What an edit can change without changing any method of this library.
using System.Text.Json.Serialization;

namespace Parts;

public static class Limits
{
    public const int Articles = 50;
}

public static class Defaults
{
    public const string Country = "DE";
}

[JsonConverter(typeof(JsonStringEnumConverter))]
public enum State
{
    Open,
    Paid,
}

public class Order
{
    // A field, so that no method names the enum.
    [JsonInclude]
    public State State;
}

public class Customer
{
    [JsonPropertyName("name")]
    public string Name { get; set; } = "Ann";
}

public class Payment
{
    public virtual int Fee() => 0;
}

public class Card : Payment;

public interface IRule;

public class AgeRule : IRule;
