using System.Reflection;

namespace Shop;

// Types that no code names.
public interface IRule
{
    bool Allows(int quantity);
}

public class PositiveRule : IRule
{
    public bool Allows(int quantity) => quantity > 0;
}

public class BulkRule : IRule
{
    public bool Allows(int quantity) => quantity < 50;
}

public abstract class Exporter
{
    public abstract string Extension();
}

public class CsvExporter : Exporter
{
    public override string Extension() => "csv";
}

public class XmlExporter : Exporter
{
    public override string Extension() => "xml";
}

public interface IStartupStep;

public class WarmUp : IStartupStep;

[AttributeUsage(AttributeTargets.Class)]
public sealed class CommandAttribute(string name) : Attribute
{
    public string Name => name;
}

[Command("buy")]
public class BuyCommand;

[Command("refund")]
public class RefundCommand;

public static class Plugins
{
    private static readonly Lazy<List<IRule>> Rules = new(() => Create<IRule>(typeof(Plugins).Assembly.GetTypes()));

    public static bool Allow(int quantity) => Rules.Value.TrueForAll(rule => rule.Allows(quantity));

    public static List<T> Create<T>(IEnumerable<Type> types) =>
        [
            .. types
                .Where(type => !type.IsAbstract && type.IsAssignableTo(typeof(T)))
                .Select(type => (T)Activator.CreateInstance(type)),
        ];
}

public static class Commands
{
    public static IEnumerable<string> Names() =>
        typeof(Commands)
            .Assembly.DefinedTypes.Select(type => type.GetCustomAttribute<CommandAttribute>()?.Name)
            .OfType<string>()
            .Order();
}
