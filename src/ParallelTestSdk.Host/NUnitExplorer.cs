using System.Collections;
using System.Reflection;
using System.Runtime.Loader;
using System.Text;
using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Internal;

namespace ParallelTestSdk.Host;

/// <summary>
/// Lists an NUnit assembly's tree of tests with the user's own NUnit, through reflection. The adapter's discovery is
/// not enough: it says neither which fixture a test is in nor which tests are explicit, and before 6.2 it ignores the
/// filter. The coordinator's <c>NUnitDiscovery</c> writes the request and reads the answer.
/// </summary>
internal sealed class NUnitExplorer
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

    private readonly Assembly nunit;
    private readonly BinaryWriter answer;
    private readonly Dictionary<string, PropertyInfo> testMembers;
    private readonly PropertyInfo propertyBagKeys;
    private readonly PropertyInfo propertyBagIndexer;
    private Func<object, bool> isSelected = _ => true;

    private NUnitExplorer(Assembly nunit, BinaryWriter answer)
    {
        this.nunit = nunit;
        this.answer = answer;
        testMembers = NUnitType("Interfaces.ITest").GetProperties().ToDictionary(property => property.Name);

        var propertyBag = NUnitType("Interfaces.IPropertyBag");
        propertyBagKeys = propertyBag.GetProperty("Keys")!;
        propertyBagIndexer = propertyBag.GetProperty("Item")!;
    }

    /// <returns>The exit code for this process.</returns>
    public static int Run(string requestPath)
    {
        try
        {
            var partialPath = requestPath + ".part";
            using var request = new BinaryReader(File.OpenRead(requestPath));
            var encoding = new UTF8Encoding(encoderShouldEmitUTF8Identifier: false);
            using (var answer = new BinaryWriter(File.Create(partialPath), encoding))
            {
                var explorer = new NUnitExplorer(Assembly.Load("nunit.framework"), answer);
                explorer.Explore(new NUnitExplorerRequest(request));
            }

            // The answer gets its final name only when it is complete. The exit code could not prove that, because the
            // user's code may exit with 0.
            HeldFile.Retry(() => File.Move(partialPath, requestPath + ".answer"));
            return 0;
        }
        catch (Exception error)
        {
            Console.Error.WriteLine(error.GetBaseException().Message);
            return 1;
        }
    }

    private void Explore(NUnitExplorerRequest request)
    {
        if (DiagnosticLog.IsOn)
        {
            DiagnosticLog.Write($"listing the tests of {request.TestAssemblyPath} with {nunit.FullName}");
        }

        var filterXml = SelectionAsXml(request);
        if (filterXml.Length > 0)
        {
            isSelected = CreateFilter(filterXml);
        }

        Directory.SetCurrentDirectory(Directory.CreateDirectory(request.WorkDirectory).FullName);
        answer.Write(filterXml);
        WriteTest(LoadTests(request));
    }

    /// <summary>
    /// Translates the user's selection with the adapter's own parser or its engine's, so that it means exactly what it
    /// would mean to them.
    /// </summary>
    /// <returns>An NUnit filter as XML, or an empty string if there is no selection.</returns>
    private static string SelectionAsXml(NUnitExplorerRequest request)
    {
        if (request.Filter.Length > 0)
        {
            return Parse(request.AdapterPath, "TestFilterParser", request.Filter);
        }

        if (request.Where.Length > 0)
        {
            var enginePath = Path.Combine(Path.GetDirectoryName(request.AdapterPath)!, "nunit.engine.dll");
            var xml = Parse(enginePath, "TestSelectionParser", request.Where);
            return $"<filter>{xml}</filter>";
        }

        return "";
    }

    private static string Parse(string assemblyPath, string parserName, string text)
    {
        var assembly = Assembly.LoadFrom(assemblyPath);
        var parserType = assembly.GetType($"NUnit.VisualStudio.TestAdapter.TestFilterConverter.{parserName}")
            ?? assembly.GetType($"NUnit.Engine.{parserName}", throwOnError: true)!;
        var parse = parserType.GetMethod("Parse", [typeof(string)])!;
        var parser = parse.IsStatic ? null : Activator.CreateInstance(parserType);
        return (string)parse.Invoke(parser, [text])!;
    }

    private Func<object, bool> CreateFilter(string filterXml)
    {
        var fromXml = NUnitType("Internal.TestFilter").GetMethod("FromXml", [typeof(string)])!;
        var filter = fromXml.Invoke(obj: null, [filterXml]);
        var pass = NUnitType("Interfaces.ITestFilter").GetMethod("Pass")!;
        return test => (bool)pass.Invoke(filter, [test])!;
    }

    /// <returns>The root of the tree, an <c>ITest</c>.</returns>
    private object LoadTests(NUnitExplorerRequest request)
    {
        var settings = new Dictionary<string, object>
        {
            ["DefaultTestNamePattern"] = request.TestNamePattern,
            ["RandomSeed"] = request.RandomSeed,
            ["WorkDirectory"] = request.WorkDirectory,
            ["TestParametersDictionary"] = request.TestParameters,
        };
        var runnerType = NUnitType("Api.NUnitTestAssemblyRunner");
        var builder = Activator.CreateInstance(NUnitType("Api.DefaultTestAssemblyBuilder"));
        var runner = Activator.CreateInstance(runnerType, builder);
        var load = runnerType.GetMethod("Load", [typeof(Assembly), typeof(IDictionary<string, object>)])!;
        var testAssembly = AssemblyLoadContext.Default.LoadFromAssemblyPath(request.TestAssemblyPath);
        return load.Invoke(runner, [testAssembly, settings])!;
    }

    /// <summary>Writes a suite and all that is in it, or a single test and whether it is selected.</summary>
    private void WriteTest(object test)
    {
        var isSuite = (bool)GetMember(test, "IsSuite")!;
        answer.Write(isSuite);
        foreach (var member in TextMembers)
        {
            answer.Write(GetMember(test, member)?.ToString() ?? "");
        }

        WriteProperties(GetMember(test, "Properties")!);
        if (!isSuite)
        {
            answer.Write(isSelected(test));
            return;
        }

        var children = ((IEnumerable)GetMember(test, "Tests")!).Cast<object>().ToList();
        answer.Write(children.Count);
        foreach (var child in children)
        {
            WriteTest(child);
        }
    }

    /// <summary>Writes pairs of a key and a value, and then an empty key that ends the list.</summary>
    private void WriteProperties(object propertyBag)
    {
        foreach (string key in (IEnumerable)propertyBagKeys.GetValue(propertyBag)!)
        {
            // An empty key would end the list early, and keys that start with an underscore are internal to NUnit.
            if (key.Length == 0 || key[0] == '_')
            {
                continue;
            }

            foreach (var value in (IEnumerable)propertyBagIndexer.GetValue(propertyBag, [key])!)
            {
                answer.Write(key);
                answer.Write(value?.ToString() ?? "");
            }
        }

        answer.Write("");
    }

    private object? GetMember(object test, string member) => testMembers[member].GetValue(test);

    private Type NUnitType(string name) => nunit.GetType($"NUnit.Framework.{name}", throwOnError: true)!;
}
