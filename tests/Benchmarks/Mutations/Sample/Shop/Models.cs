using System.ComponentModel;
using System.ComponentModel.DataAnnotations;
using System.Text.Json.Serialization;

namespace Shop;

// Metadata that reflection reads, often of a type none of whose methods runs.
public enum Status
{
    [Description("in the basket")]
    Open,

    [Description("on its way")]
    Shipped,
    Closed,
}

public enum Size
{
    Small = 1,
    Large = 2,
}

[Flags]
public enum Wrapping
{
    Paper = 1,
    Ribbon = 2,
}

public class Order
{
    [JsonPropertyName("id")]
    public int Number { get; set; }

    [JsonIgnore]
    public string Secret { get; set; }

    public Line Line { get; set; }
}

public class Line
{
    [JsonPropertyName("qty")]
    public int Quantity { get; set; }

    public Size Size { get; set; }
}

public class Customer
{
    [Required]
    public string Name { get; set; }

    [MaxLength(5)]
    public string Zip { get; set; }

    public string Note { get; set; }
}

[DisplayName("entity")]
public abstract class Entity;

public class Supplier : Entity;

public static class Permissions
{
    public const string Read = "may-read";
    public const string Write = "may-write";
    public const int Level = 3;
}

public static class Routes
{
    public static string Search(string term = "all", int page = 1) => $"{term}/{page}";
}
