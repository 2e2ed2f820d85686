using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Inputs;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.UnitTests;

/// <summary>Small inventories and options to test with.</summary>
internal static class Suites
{
    public const string Assembly = "Shop";

    public static TestEntry Test(string className, string method, string arguments = "")
    {
        var fullMethod = $"{className}.{method}";
        var name = fullMethod + arguments;
        return new TestEntry(key: name, className, fullMethod, name);
    }

    /// <summary>A test whose name lacks its class, as in MSTest.</summary>
    public static TestEntry Printed(string className, string method) =>
        new(key: $"{className}.{method}", className, $"{className}.{method}", method);

    public static Inventory Of(params (string Name, int Tests)[] classes) =>
        new(
            Assembly,
            classes.SelectMany(entry =>
                Enumerable.Range(1, entry.Tests).Select(number => Test(entry.Name, $"T{number}"))
            )
        );

    public static RuntimeLog Log(params (string Name, double Seconds)[] classes)
    {
        var log = new RuntimeLog();
        foreach (var (name, seconds) in classes)
        {
            log.Set(Assembly, name, seconds);
        }

        return log;
    }

    /// <param name="properties">Each as <c>Name=value</c>.</param>
    public static RunConfig Config(params string[] properties)
    {
        var config = new RunConfig();
        foreach (var property in properties)
        {
            var nameAndValue = property.Split('=', 2);
            config.Properties[nameAndValue[0]] = nameAndValue[1];
        }

        return config;
    }

    public static RunOptions Options(params string[] properties) =>
        RunInputs.ReadOptions(Config(properties), cpus: 4, variables: _ => null);
}
