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
        if (!IsNUnit(adapter))
        {
            return new(id, ClassOfMethod(fullName), fullName, displayName);
        }

        // NUnit: Namespace.Fixture(arguments).Name(arguments), where a custom name may hold anything.
        var fixture =
            displayName.Length < fullName.Length && fullName.EndsWith("." + displayName, StringComparison.Ordinal)
                ? fullName[..^(displayName.Length + 1)]
                : ClassOfMethod(BeforeArguments(fullName));
        var className = BeforeArguments(fixture);
        return new(
            fullName,
            className,
            $"{className}.{BeforeArguments(fullName[Math.Min(fixture.Length + 1, fullName.Length)..])}",
            fullName
        );
    }

    public static string ClassOfMethod(string method) =>
        TypeNames.Plain(method.LastIndexOf('.') is > 0 and var dot ? method[..dot] : method);

    public static string BeforeArguments(string name) =>
        name.AsSpan().IndexOfAny('(', '<') is > 0 and var start ? name[..start] : name;
}
