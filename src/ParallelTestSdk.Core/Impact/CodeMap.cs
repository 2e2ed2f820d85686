using System.Collections;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.Impact;

/// <summary>All of the user's own code in one build, and what a host that ran some of it depends on.</summary>
internal sealed class CodeMap
{
    private const string Versions = "the version of an assembly";
    private const string Documentation = "an XML documentation file";

    private readonly Func<string, bool> libraryScans;
    private readonly ILookup<string, CodePart> types;
    private readonly HashSet<string> ownLibraries;
    private readonly HashSet<string> ignored;

    /// <param name="documentation">A hash of the XML files that the compiler wrote.</param>
    /// <param name="libraryScans">Whether a third-party assembly, by its name, may list the user's types.</param>
    public CodeMap(IReadOnlyList<AssemblyMap> assemblies, ulong documentation, Func<string, bool> libraryScans)
    {
        Assemblies = assemblies;
        this.libraryScans = libraryScans;
        types = assemblies.SelectMany(map => map.Types).ToLookup(type => type.Key);
        ownLibraries = [.. assemblies.Select(map => map.Name)];
        ignored = [.. assemblies.SelectMany(map => map.Ignored)];
        foreach (var map in assemblies)
        {
            foreach (var part in map.Types.Concat(map.Methods))
            {
                Parts.Add(part.Key, part.Hash);
            }

            var names = map.Types.Select(type => type.Key).Concat(map.References).Order(StringComparer.Ordinal);
            Parts.Add(PartTable.TypeList, StableHash.Of(string.Join('\n', names.Prepend(map.Name))));
            Parts.Add(Versions, map.Version);
        }

        Parts.Add(Documentation, documentation);
    }

    public IReadOnlyList<AssemblyMap> Assemblies { get; }

    public PartTable Parts { get; } = new();

    /// <summary>The keys of a test class's type. A generic class has one for each number of parameters.</summary>
    public List<string> TypesOf(string className)
    {
        // Reflection escapes some of the characters that F# allows in a name.
        var key = CodePart.TypePrefix + className.Replace("\\", "", StringComparison.Ordinal);
        if (types.Contains(key))
        {
            return [key];
        }

        static string Bare(string name) => name.Split('<', '(', '[', '`')[0].Replace('+', '.');
        return [.. types.Select(type => type.Key).Where(other => Bare(other) == Bare(key))];
    }

    /// <summary>Whether an attribute says that the test never runs, wherever and whenever it is asked to.</summary>
    public bool IsAlwaysIgnored(TestEntry test)
    {
        var ownTypes = TypesOf(test.Class);
        if (test.IsExplicit || ownTypes.Exists(ignored.Contains))
        {
            return true;
        }

        // The method may be a base class's.
        var method = test.Method.StartsWith($"{test.Class}.", StringComparison.Ordinal)
            ? test.Method[(test.Class.Length + 1)..]
            : test.Method;
        return Closure(ownTypes).Any(type => ignored.Contains($"{type}.{method}"));
    }

    /// <returns>A bit for each of <see cref="Parts"/>.</returns>
    public BitArray DependenciesOf(List<CodePart> methodsRun, IEnumerable<string> classes)
    {
        var ofClasses = Closure(classes.SelectMany(TypesOf).SelectMany(type => new[] { type, CodePart.TestsOf(type) }));
        var unrelated = TUnitSources.OfOtherClasses(methodsRun, type =>
            ofClasses.Contains(type) && IsOfTestAssembly(type)
        );
        methodsRun = methodsRun.FindAll(method => !unrelated.Contains(method.DeclaringType));

        var globals = Assemblies.SelectMany(map => map.Globals);
        var named = methodsRun.Concat(globals).SelectMany(part => part.Uses).Except(unrelated);
        var keys = Closure(named.Concat(ofClasses));
        var reach = methodsRun.Aggregate(Reach.None, (all, method) => all | method.Reach);
        if (reach.HasFlag(Reach.AllCode))
        {
            return new BitArray(Parts.Count, defaultValue: true);
        }

        if (reach.HasFlag(Reach.AllTypes) || keys.Any(IsScanningLibrary))
        {
            // Such libraries also read the documentation, to describe an API.
            keys.UnionWith([.. types.Select(type => type.Key), PartTable.TypeList, Documentation]);
        }

        if (reach.HasFlag(Reach.XmlFiles))
        {
            keys.Add(Documentation);
        }

        if (reach.HasFlag(Reach.Versions))
        {
            keys.Add(Versions);
        }

        return Parts.Select(keys.Concat(methodsRun.Select(method => method.Key)));
    }

    private bool IsOfTestAssembly(string type) => types.Contains(CodePart.TestsOf(type));

    private bool IsScanningLibrary(string key)
    {
        if (!key.StartsWith(CodePart.LibraryPrefix, StringComparison.Ordinal))
        {
            return false;
        }

        var name = key[CodePart.LibraryPrefix.Length..];
        return !ownLibraries.Contains(name) && libraryScans(name);
    }

    /// <summary>A serializer reads the types of a type's members without running any of their code.</summary>
    private HashSet<string> Closure(IEnumerable<string> keys)
    {
        var reached = keys.ToHashSet();
        var waiting = new Stack<string>(reached);
        while (waiting.TryPop(out var key))
        {
            foreach (var used in types[key].SelectMany(type => type.Uses))
            {
                if (reached.Add(used))
                {
                    waiting.Push(used);
                }
            }
        }

        return reached;
    }
}
