using ParallelTestSdk.Core.Metadata;

namespace ParallelTestSdk.Core.Discovery;

/// <summary>Finds a test's class and method in the names that its adapter gives it.</summary>
internal static class TestNames
{
    public static bool IsNUnit(string adapter) => adapter.Contains("nunit", StringComparison.OrdinalIgnoreCase);

    public static bool IsXunit(string adapter) => adapter.Contains("xunit", StringComparison.OrdinalIgnoreCase);

    public static bool IsMSTest(string adapter) => adapter.Contains("mstest", StringComparison.OrdinalIgnoreCase);

    public static TestEntry Identify(string adapter, string id, string fullName, string displayName)
    {
        if (IsNUnit(adapter))
        {
            return IdentifyNUnit(fullName, displayName);
        }

        return new TestEntry(key: id, ClassOfMethod(fullName), method: fullName, displayName);
    }

    public static string ClassOfMethod(string method)
    {
        var lastDot = method.LastIndexOf('.');
        return TypeNames.WithoutGenerics(lastDot > 0 ? method[..lastDot] : method);
    }

    public static string BeforeArguments(string name)
    {
        var argumentsStart = name.AsSpan().IndexOfAny('(', '<');
        return argumentsStart > 0 ? name[..argumentsStart] : name;
    }

    /// <summary>
    /// NUnit's full names are <c>Namespace.Fixture(arguments).Name(arguments)</c>, and a custom name may hold anything.
    /// </summary>
    private static TestEntry IdentifyNUnit(string fullName, string displayName)
    {
        var endsWithDisplayName =
            displayName.Length < fullName.Length && fullName.EndsWith("." + displayName, StringComparison.Ordinal);
        var fixture = endsWithDisplayName
            ? fullName[..^(displayName.Length + 1)]
            : ClassOfMethod(BeforeArguments(fullName));
        var afterFixture = fullName[Math.Min(fixture.Length + 1, fullName.Length)..];
        var className = BeforeArguments(fixture);
        var method = $"{className}.{BeforeArguments(afterFixture)}";
        return new TestEntry(key: fullName, className, method, name: fullName);
    }
}
