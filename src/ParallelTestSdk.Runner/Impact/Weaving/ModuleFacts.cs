using Mono.Cecil;
using ParallelTestSdk.Core.Logging;

namespace ParallelTestSdk.Runner.Impact.Weaving;

/// <summary>What the hashing of all parts of one module shares.</summary>
/// <param name="sources">The paths of its source files.</param>
/// <param name="hideCheckout">Replaces the checkout's path in a text.</param>
internal sealed class ModuleFacts(List<string> sources, Func<string, string> hideCheckout)
{
    private readonly SourcePaths sources = new(sources);
    private readonly Dictionary<TypeReference, string> names = [];
    private readonly Dictionary<MethodReference, HashSet<int>> callerParameters = [];

    /// <summary>It is the test assembly.</summary>
    public bool HasTests { get; init; }

    /// <summary>The generated methods that are part of some other method's hash.</summary>
    public HashSet<MethodDefinition> Folded { get; } = [];

    public string NameOf(TypeReference type)
    {
        if (!names.TryGetValue(type, out var name))
        {
            names[type] = name = GeneratedNames.FullName(type);
        }

        return name;
    }

    /// <summary>A literal as it is in every checkout. The compiler fills in paths for CallerFilePath.</summary>
    public string Literal(string text) => sources.Find(text) ?? hideCheckout(text);

    /// <summary>
    /// The test attributes of xUnit v3, MSTest 4 and TUnit hold their line, which a comment above moves.
    /// </summary>
    public bool IsSourcePosition(MethodReference constructor, int parameter)
    {
        if (!callerParameters.TryGetValue(constructor, out var found))
        {
            callerParameters[constructor] = found = FindCallerParameters(constructor);
        }

        return found.Contains(parameter);
    }

    private static HashSet<int> FindCallerParameters(MethodReference constructor)
    {
        static bool IsCaller(CustomAttribute attribute) =>
            attribute.AttributeType.Name is "CallerLineNumberAttribute" or "CallerFilePathAttribute";

        if (constructor.DeclaringType.Namespace.StartsWith("System", StringComparison.Ordinal))
        {
            return [];
        }

        try
        {
            var parameters = constructor.Resolve()?.Parameters.AsEnumerable() ?? [];
            return [.. parameters.Where(one => one.CustomAttributes.Any(IsCaller)).Select(one => one.Index)];
        }
        catch (AssemblyResolutionException error)
        {
            // All of its arguments count then.
            DiagnosticLog.Swallowed(error);
            return [];
        }
    }
}
