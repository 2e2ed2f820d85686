using ParallelTestSdk.Core.Metadata;

namespace ParallelTestSdk.Core.Discovery;

/// <summary>What the names that an adapter gives a test say by themselves.</summary>
internal static class TestNames
{
    public static bool IsNUnit(string adapter) => adapter.Contains("nunit", StringComparison.OrdinalIgnoreCase);

    public static bool IsXunit(string adapter) => adapter.Contains("xunit", StringComparison.OrdinalIgnoreCase);

    public static bool IsMSTest(string adapter) => adapter.Contains("mstest", StringComparison.OrdinalIgnoreCase);

    /// <summary>Goes by punctuation alone. <see cref="ClassNames"/> also knows the assembly's classes.</summary>
    public static TestEntry Identify(string adapter, string id, string fullName, string displayName) =>
        ClassNames.None.Identify(adapter, id, fullName, displayName);

    public static string ClassOfMethod(string method)
    {
        var lastDot = method.LastIndexOf('.');
        return TypeNames.WithoutGenerics(lastDot > 0 ? method[..lastDot] : method);
    }

    /// <summary>A method's own name may have dots. A full name may spell a generic class in another way.</summary>
    public static string MethodWithoutClass(string className, string method)
    {
        var startsWithClass = method.StartsWith($"{className}.", StringComparison.Ordinal);
        var dot = startsWithClass ? className.Length : method.LastIndexOf('.');
        return method[(dot + 1)..];
    }

    public static string BeforeArguments(string name)
    {
        var argumentsStart = name.AsSpan().IndexOfAny('(', '<');
        return argumentsStart > 0 ? name[..argumentsStart] : name;
    }
}
