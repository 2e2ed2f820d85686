using System.Reflection;
using System.Runtime.Loader;

namespace ParallelTestSdk.UnitTests.VSTest;

/// <summary>VSTest's and NUnit's own filter parsers, of the stack that <c>Parsers.props</c> put in a folder.</summary>
internal sealed class Parsers(string stack) : AssemblyLoadContext
{
    private static readonly Parsers Old = new("Old");
    private static readonly Parsers New = new("New");

    public static Parsers Named(string stack) => stack == "Old" ? Old : New;

    public Type NUnitType(string name) => TypeIn("nunit.framework", $"NUnit.Framework.{name}");

    /// <returns>Whether a test passes, given the values of its properties.</returns>
    public Func<Func<string, object?>, bool> ParseVSTestFilter(string filter)
    {
        var type = TypeIn(
            "Microsoft.VisualStudio.TestPlatform.Common",
            "Microsoft.VisualStudio.TestPlatform.Common.Filtering.FilterExpressionWrapper"
        );
        var parsed = Activator.CreateInstance(type, filter);
        Assert.Null(type.GetProperty("ParseError")!.GetValue(parsed));
        return type.GetMethod("Evaluate")!.CreateDelegate<Func<Func<string, object?>, bool>>(parsed);
    }

    /// <returns>Whether an <c>ITest</c> passes.</returns>
    public Func<object, bool> ParseNUnitWhere(string where)
    {
        var type = TypeIn("nunit.engine", "NUnit.Engine.TestSelectionParser");
        var xml = type.GetMethod("Parse", [typeof(string)])!.Invoke(Activator.CreateInstance(type), [where]);
        return ParseNUnitFilter($"<filter>{xml}</filter>");
    }

    /// <returns>Whether an <c>ITest</c> passes.</returns>
    public Func<object, bool> ParseNUnitFilter(string xml)
    {
        var filter = NUnitType("Internal.TestFilter").GetMethod("FromXml", [typeof(string)])!.Invoke(null, [xml]);
        var pass = NUnitType("Interfaces.ITestFilter").GetMethod("Pass")!;
        return test => (bool)pass.Invoke(filter, [test])!;
    }

    /// <summary>What the folder lacks comes from this process's own test host.</summary>
    protected override Assembly? Load(AssemblyName assemblyName)
    {
        var path = Path.Combine(AppContext.BaseDirectory, "Parsers", stack, $"{assemblyName.Name}.dll");
        return File.Exists(path) ? LoadFromAssemblyPath(path) : null;
    }

    private Type TypeIn(string assembly, string name) =>
        LoadFromAssemblyName(new AssemblyName(assembly)).GetType(name, throwOnError: true)!;
}
