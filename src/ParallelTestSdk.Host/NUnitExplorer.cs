using System.Collections;
using System.Reflection;
using System.Runtime.Loader;
using System.Text;
using ParallelTestSdk.Internal;

namespace ParallelTestSdk.Host;

/// <summary>
/// Lists an NUnit assembly's tree of tests with the user's own NUnit, through reflection. The adapter's discovery
/// cannot serve: it says neither which fixture a test is in nor which tests are explicit, and before 6.2 it ignores
/// the filter. The coordinator's <c>NUnitDiscovery</c> writes the request and reads the answer.
/// </summary>
internal sealed class NUnitExplorer
{
    private readonly Assembly nunit;
    private readonly BinaryWriter answer;
    private readonly Dictionary<string, PropertyInfo> members;
    private readonly PropertyInfo keys;
    private readonly PropertyInfo values;
    private Func<object, bool> passes = _ => true;

    private NUnitExplorer(Assembly nunit, BinaryWriter answer)
    {
        (this.nunit, this.answer) = (nunit, answer);
        members = Type("Interfaces.ITest").GetProperties().ToDictionary(property => property.Name);
        keys = Type("Interfaces.IPropertyBag").GetProperty("Keys")!;
        values = Type("Interfaces.IPropertyBag").GetProperty("Item")!;
    }

    public static int Run(string requestPath)
    {
        try
        {
            using var request = new BinaryReader(File.OpenRead(requestPath));
            using (var answer = new BinaryWriter(File.Create(requestPath + ".part"), new UTF8Encoding(false)))
            {
                new NUnitExplorer(Assembly.Load("nunit.framework"), answer).Explore(request);
            }

            // The exit code proves nothing, since the user's code may exit with 0.
            HeldFile.Retry(() => File.Move(requestPath + ".part", requestPath + ".answer"));
            return 0;
        }
        catch (Exception error)
        {
            Console.Error.WriteLine(error.GetBaseException().Message);
            return 1;
        }
    }

    private void Explore(BinaryReader request)
    {
        var (source, adapter, filter, where) = (
            request.ReadString(),
            request.ReadString(),
            request.ReadString(),
            request.ReadString()
        );
        var (pattern, seed, folder) = (request.ReadString(), request.ReadInt32(), request.ReadString());
        var parameters = new Dictionary<string, string>();
        for (var left = request.ReadInt32(); left > 0; left--)
        {
            parameters[request.ReadString()] = request.ReadString();
        }

        // The adapter and its engine each have a parser, so the user's selection means exactly what it would to them.
        var xml =
            filter.Length > 0 ? Parse(adapter, "TestFilterParser", filter)
            : where.Length > 0
                ? $"<filter>{Parse(Path.Combine(Path.GetDirectoryName(adapter)!, "nunit.engine.dll"), "TestSelectionParser", where)}</filter>"
            : "";
        if (xml.Length > 0)
        {
            var parsed = Type("Internal.TestFilter").GetMethod("FromXml", [typeof(string)])!.Invoke(null, [xml]);
            var pass = Type("Interfaces.ITestFilter").GetMethod("Pass")!;
            passes = test => (bool)pass.Invoke(parsed, [test])!;
        }

        Directory.SetCurrentDirectory(Directory.CreateDirectory(folder).FullName);
        var settings = new Dictionary<string, object>
        {
            ["DefaultTestNamePattern"] = pattern,
            ["RandomSeed"] = seed,
            ["WorkDirectory"] = folder,
            ["TestParametersDictionary"] = parameters,
        };
        var runner = Activator.CreateInstance(
            Type("Api.NUnitTestAssemblyRunner"),
            Activator.CreateInstance(Type("Api.DefaultTestAssemblyBuilder"))
        )!;
        var load = runner.GetType().GetMethod("Load", [typeof(Assembly), typeof(IDictionary<string, object>)])!;
        answer.Write(xml);
        Write(load.Invoke(runner, [AssemblyLoadContext.Default.LoadFromAssemblyPath(source), settings])!);
    }

    private static string Parse(string assemblyPath, string parserName, string text)
    {
        var assembly = Assembly.LoadFrom(assemblyPath);
        var parser = assembly.GetType($"NUnit.VisualStudio.TestAdapter.TestFilterConverter.{parserName}")
            ?? assembly.GetType($"NUnit.Engine.{parserName}", throwOnError: true)!;
        var parse = parser.GetMethod("Parse", [typeof(string)])!;
        return (string)parse.Invoke(parse.IsStatic ? null : Activator.CreateInstance(parser), [text])!;
    }

    private void Write(object test)
    {
        object? Get(string member) => members[member].GetValue(test);
        var isSuite = (bool)Get("IsSuite")!;
        answer.Write(isSuite);
        foreach (
            var member in (ReadOnlySpan<string>)["Name", "FullName", "ClassName", "MethodName", "RunState", "TestType"]
        )
        {
            answer.Write(Get(member)?.ToString() ?? "");
        }

        WriteProperties(Get("Properties")!);
        if (isSuite)
        {
            var children = ((IEnumerable)Get("Tests")!).Cast<object>().ToList();
            answer.Write(children.Count);
            children.ForEach(Write);
        }
        else
        {
            answer.Write(passes(test));
        }
    }

    private void WriteProperties(object bag)
    {
        foreach (string key in (IEnumerable)keys.GetValue(bag)!)
        {
            foreach (
                var value in key.Length == 0 || key[0] == '_'
                    ? Array.Empty<object>()
                    : (IEnumerable)values.GetValue(bag, [key])!
            )
            {
                answer.Write(key);
                answer.Write(value?.ToString() ?? "");
            }
        }

        answer.Write("");
    }

    private Type Type(string name) => nunit.GetType($"NUnit.Framework.{name}", throwOnError: true)!;
}
