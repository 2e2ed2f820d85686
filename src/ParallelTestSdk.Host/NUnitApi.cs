using System.Collections;
using System.Reflection;

namespace ParallelTestSdk.Host;

/// <summary>
/// All that we use of the user's NUnit. Each member is looked up before any test is loaded, so that a version which
/// lacks one gives a plain run, and never a list with less in it.
/// </summary>
internal sealed class NUnitApi
{
    /// <summary>The members of <c>ITest</c> that the answer has as text, in the answer's order.</summary>
    private static readonly string[] TextMembers =
    [
        "Name",
        "FullName",
        "ClassName",
        "MethodName",
        "RunState",
        "TestType",
    ];

    private readonly PropertyInfo[] texts;
    private readonly PropertyInfo isSuite;
    private readonly PropertyInfo children;
    private readonly PropertyInfo properties;
    private readonly PropertyInfo propertyKeys;
    private readonly PropertyInfo propertyValues;
    private readonly MethodInfo filterFromXml;
    private readonly MethodInfo filterPass;
    private readonly ConstructorInfo newBuilder;
    private readonly ConstructorInfo newRunner;
    private readonly MethodInfo load;
    private readonly string namePatternKey;
    private readonly string randomSeedKey;
    private readonly string workDirectoryKey;
    private readonly string parametersKey;

    /// <exception cref="MissingApiException">This version of NUnit lacks a member.</exception>
    public NUnitApi(Assembly framework)
    {
        var nunit = new RequiredMembers(framework);
        var test = nunit.Type("NUnit.Framework.Interfaces.ITest");
        texts = Array.ConvertAll(TextMembers, name => nunit.Property(test, name));
        isSuite = nunit.Property(test, "IsSuite");
        children = nunit.Property(test, "Tests");
        properties = nunit.Property(test, "Properties");

        // The coordinator knows an explicit test by this name.
        nunit.Constant(nunit.Type("NUnit.Framework.Interfaces.RunState"), "Explicit");

        var propertyBag = nunit.Type("NUnit.Framework.Interfaces.IPropertyBag");
        propertyKeys = nunit.Property(propertyBag, "Keys");
        propertyValues = nunit.Property(propertyBag, "Item");

        filterFromXml = nunit.Method(nunit.Type("NUnit.Framework.Internal.TestFilter"), "FromXml", typeof(string));
        filterPass = nunit.Method(nunit.Type("NUnit.Framework.Interfaces.ITestFilter"), "Pass", test);

        var runner = nunit.Type("NUnit.Framework.Api.NUnitTestAssemblyRunner");
        newBuilder = nunit.Constructor(nunit.Type("NUnit.Framework.Api.DefaultTestAssemblyBuilder"));
        newRunner = nunit.Constructor(runner, nunit.Type("NUnit.Framework.Api.ITestAssemblyBuilder"));
        load = nunit.Method(runner, "Load", typeof(Assembly), typeof(IDictionary<string, object>));

        // NUnit ignores a setting that it does not know, and would then list other tests than a host runs.
        var settings = nunit.Type("NUnit.FrameworkPackageSettings");
        namePatternKey = nunit.Constant(settings, "DefaultTestNamePattern");
        randomSeedKey = nunit.Constant(settings, "RandomSeed");
        workDirectoryKey = nunit.Constant(settings, "WorkDirectory");
        parametersKey = nunit.Constant(settings, "TestParametersDictionary");
    }

    /// <summary>Translates a <c>--filter</c> with the adapter's own parser.</summary>
    /// <exception cref="MissingApiException">The adapter has no such parser.</exception>
    public static string FilterAsXml(Assembly adapter, string filter) =>
        Parse(adapter, "NUnit.VisualStudio.TestAdapter.TestFilterConverter.TestFilterParser", filter);

    /// <summary>Translates <c>NUnit.Where</c> with the parser of the adapter's engine.</summary>
    /// <exception cref="MissingApiException">The engine has no such parser.</exception>
    public static string WhereAsXml(Assembly engine, string where) =>
        $"<filter>{Parse(engine, "NUnit.Engine.TestSelectionParser", where)}</filter>";

    /// <returns>The root of the tree, an <c>ITest</c>.</returns>
    public object LoadTests(Assembly tests, NUnitExplorerRequest request)
    {
        var settings = new Dictionary<string, object>
        {
            [namePatternKey] = request.TestNamePattern,
            [randomSeedKey] = request.RandomSeed,
            [workDirectoryKey] = request.WorkDirectory,
            [parametersKey] = request.TestParameters,
        };
        var runner = newRunner.Invoke([newBuilder.Invoke([])]);
        return load.Invoke(runner, [tests, settings])!;
    }

    public Func<object, bool> CreateFilter(string filterXml)
    {
        var filter = filterFromXml.Invoke(obj: null, [filterXml]);
        return test => (bool)filterPass.Invoke(filter, [test])!;
    }

    public bool IsSuite(object test) => (bool)isSuite.GetValue(test)!;

    public string[] TextsOf(object test) => Array.ConvertAll(texts, text => text.GetValue(test)?.ToString() ?? "");

    public List<object> ChildrenOf(object suite) => [.. ((IEnumerable)children.GetValue(suite)!).Cast<object>()];

    public IEnumerable PropertyNamesOf(object test) => (IEnumerable)propertyKeys.GetValue(properties.GetValue(test))!;

    public IEnumerable PropertyValuesOf(object test, string name) =>
        (IEnumerable)propertyValues.GetValue(properties.GetValue(test), [name])!;

    private static string Parse(Assembly assembly, string parserName, string text)
    {
        var members = new RequiredMembers(assembly);
        var parserType = members.Type(parserName);
        var parse = members.Method(parserType, "Parse", typeof(string));
        var parser = parse.IsStatic ? null : members.Constructor(parserType).Invoke([]);
        return (string)parse.Invoke(parser, [text])!;
    }
}
