using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Core.Metadata;

namespace ParallelTestSdk.Core.Discovery;

/// <summary>
/// The classes of a test assembly, by which a test's name is split. Its punctuation cannot tell where the class ends:
/// F# allows dots in the name of a method, and brackets in the name of a class.
/// </summary>
internal sealed class ClassNames
{
    /// <summary>With no class known, each name is split at its punctuation.</summary>
    public static readonly ClassNames None = new([]);

    private readonly Lazy<HashSet<string>> names;

    public ClassNames(IEnumerable<string> names)
        : this(() => names) { }

    private ClassNames(Func<IEnumerable<string>> read) => names = new Lazy<HashSet<string>>(() => [.. read()]);

    /// <summary>The file is read when the first name is looked up.</summary>
    public static ClassNames Of(string assemblyPath) => new(() => Read(assemblyPath));

    public TestEntry Identify(string adapter, string id, string fullName, string displayName)
    {
        if (TestNames.IsNUnit(adapter))
        {
            return IdentifyNUnit(fullName, displayName);
        }

        return new TestEntry(key: id, ClassOfMethod(fullName), method: fullName, displayName);
    }

    /// <param name="method"><c>Namespace.Class.Method</c>.</param>
    public string ClassOfMethod(string method) => LongestClassBefore(method, ['.']) ?? TestNames.ClassOfMethod(method);

    /// <param name="instance">A class, which its constructor's or its type's arguments may follow.</param>
    public string ClassOfInstance(string instance)
    {
        var known = Find(instance) ?? LongestClassBefore(instance, ['(', '<']);
        return known ?? TypeNames.WithoutGenerics(TestNames.BeforeArguments(instance));
    }

    private static List<string> Read(string assemblyPath)
    {
        try
        {
            using var assembly = new AssemblyMetadata(assemblyPath);
            return [.. assembly.Types.Select(TypeNames.WithoutGenerics)];
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or BadImageFormatException)
        {
            // Punctuation is right for every name that C# allows.
            DiagnosticLog.Swallowed(error);
            return [];
        }
    }

    /// <summary>
    /// NUnit's full names are <c>Namespace.Fixture(arguments).Name(arguments)</c>, and a custom name may hold anything.
    /// </summary>
    private TestEntry IdentifyNUnit(string fullName, string displayName)
    {
        var fixture = NUnitFixtureOf(fullName, displayName);
        var afterFixture = fullName[Math.Min(fixture.Length + 1, fullName.Length)..];
        var className = ClassOfInstance(fixture);
        var method = $"{className}.{TestNames.BeforeArguments(afterFixture)}";
        return new TestEntry(key: fullName, className, method, name: fullName);
    }

    private string NUnitFixtureOf(string fullName, string displayName)
    {
        if (displayName.Length < fullName.Length && fullName.EndsWith("." + displayName, StringComparison.Ordinal))
        {
            return fullName[..^(displayName.Length + 1)];
        }

        return LongestClassBefore(fullName, ['.']) ?? TestNames.ClassOfMethod(TestNames.BeforeArguments(fullName));
    }

    /// <summary>The longest start of a text that names a class and is followed by one of the separators.</summary>
    private string? LongestClassBefore(string text, ReadOnlySpan<char> separators)
    {
        var end = text.AsSpan().LastIndexOfAny(separators);
        while (end > 0)
        {
            if (Find(text[..end]) is { } className)
            {
                return className;
            }

            end = text.AsSpan(0, end).LastIndexOfAny(separators);
        }

        return null;
    }

    /// <summary>Some frameworks escape a comma as reflection does, and some do not.</summary>
    private string? Find(string typeName)
    {
        var name = TypeNames.WithoutGenerics(typeName);
        if (names.Value.TryGetValue(name, out var className))
        {
            return className;
        }

        return names.Value.TryGetValue(TypeNames.EscapeCommas(name), out className) ? className : null;
    }
}
