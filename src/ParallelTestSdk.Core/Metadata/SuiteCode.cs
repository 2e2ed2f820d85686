using System.Reflection;
using ParallelTestSdk.Core.Logging;

namespace ParallelTestSdk.Core.Metadata;

/// <summary>
/// What a test assembly's IL shows of the time that its tests take. The limits are in bytes and not in seconds, so that
/// the same build always gets the same answer.
/// </summary>
internal static class SuiteCode
{
    private const long MaxFileBytes = 64 << 20;

    /// <summary>About a quarter of a second's reading.</summary>
    private const int MaxCodeBytes = 8 << 20;

    /// <summary>Compiling more code than this takes the runtime long enough for a second host to pay.</summary>
    private const int MaxQuickCodeBytes = 64 << 10;

    /// <summary>Reads the test classes, through the user's other test projects but not the code under test.</summary>
    /// <returns>Null if the assembly cannot be read, or is too large.</returns>
    public static Dictionary<string, ClassCode>? ReadClasses(string assemblyPath) => Read(assemblyPath, assembly =>
        {
            var walker = new CallWalker(name => name.Contains("Test", StringComparison.Ordinal), MaxCodeBytes);
            var classes = new Dictionary<string, ClassCode>();
            foreach (var (name, code) in TestClasses(assembly, walker))
            {
                classes[name] = code;
            }

            return walker.IsExhausted ? null : classes;
        });

    /// <summary>Whether it has tests, and all its code is small and quick, with all the code that it reaches.</summary>
    public static bool IsQuick(string assemblyPath) => Read<bool?>(assemblyPath, assembly =>
        {
            var walker = new CallWalker(_ => true, MaxQuickCodeBytes);
            return UsesOnlyKnownLibraries(assembly)
                && AllMethodsAreQuick(assembly, walker)
                && TestsAreQuick(assembly, walker);
        }) == true;

    private static T? Read<T>(string assemblyPath, Func<AssemblyMetadata, T?> read)
    {
        try
        {
            if (new FileInfo(assemblyPath).Length > MaxFileBytes)
            {
                return default;
            }

            using var assembly = new AssemblyMetadata(assemblyPath, withCode: true);
            return read(assembly);
        }
        catch (Exception error)
        {
            // IL that another tool has rewritten may be anything, and it must not fail the run.
            DiagnosticLog.Swallowed(error);
            return default;
        }
    }

    private static IEnumerable<(string Name, ClassCode Code)> TestClasses(AssemblyMetadata assembly, CallWalker walker)
    {
        foreach (var name in assembly.Types)
        {
            var type = assembly.Find(name)!;
            var modifiers = type.Definition.Attributes & (TypeAttributes.Abstract | TypeAttributes.Sealed);
            if (modifiers != TypeAttributes.Abstract && ClassCode.Read(type, walker) is { Tests.Count: > 0 } code)
            {
                yield return (TypeNames.WithoutGenerics(name), code);
            }
        }
    }

    /// <summary>A library takes time uncalled too: its attributes may generate cases or start servers.</summary>
    private static bool UsesOnlyKnownLibraries(AssemblyMetadata assembly)
    {
        foreach (var name in assembly.References)
        {
            var isKnown = KnownLibraries.IsPartOfDotnet(name) || KnownLibraries.IsTestLibrary(name);
            if (!isKnown && !assembly.IsUsersProject(name))
            {
                DiagnosticLog.Write($"first run: the tests may be slow, since they use {name}");
                return false;
            }
        }

        return true;
    }

    /// <summary>Frameworks also call what no test does, such as data sources and the assembly's set-up.</summary>
    private static bool AllMethodsAreQuick(AssemblyMetadata assembly, CallWalker walker)
    {
        var reader = assembly.Reader;
        foreach (var typeName in assembly.Types.Where(name => !IsGeneratedByFramework(name)))
        {
            foreach (var handle in assembly.Find(typeName)!.Definition.GetMethods())
            {
                if (!walker.OfMethod(assembly, handle).IsQuick)
                {
                    var name = reader.GetString(reader.GetMethodDefinition(handle).Name);
                    DiagnosticLog.Write($"first run: the tests may be slow, by the code of {typeName}.{name}");
                    return false;
                }
            }
        }

        return true;
    }

    private static bool TestsAreQuick(AssemblyMetadata assembly, CallWalker walker)
    {
        var classes = TestClasses(assembly, walker).ToList();
        return classes.Count > 0 && classes.TrueForAll(entry => entry.Code.IsQuick);
    }

    private static bool IsGeneratedByFramework(string typeName) =>
        typeName.StartsWith("TUnit.", StringComparison.Ordinal)
        || typeName.EndsWith("EntryPoint", StringComparison.Ordinal)
        || typeName.EndsWith("SelfRegisteredExtensions", StringComparison.Ordinal);
}
