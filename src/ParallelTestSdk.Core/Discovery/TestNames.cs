using ParallelTestSdk.Core.Metadata;
using ParallelTestSdk.Core.Text;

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

    /// <summary>The start of a warning about a short name, or null unless tests of several classes have it.</summary>
    public static string? DescribeShared(string name, IEnumerable<TestEntry> named)
    {
        var classes = named.Select(test => test.Class).Distinct().ToList();
        if (classes.Count < 2)
        {
            return null;
        }

        var which = $"{Words.Classes(classes.Count)} ({Words.FirstFew(classes)})";
        return $"'{Words.Safe(name)}' is the name of a test in {which}";
    }

    /// <summary>A name that was pasted from a web page or a chat may have no-break spaces.</summary>
    public static string WithPlainSpaces(string name) => name.Replace('\u00A0', ' ');

    /// <summary>The name without its arguments, and without the space that MSTest puts before them.</summary>
    public static string Stem(string name) => BeforeArguments(name).TrimEnd();

    public static string BeforeArguments(string name)
    {
        var argumentsStart = name.AsSpan().IndexOfAny('(', '<');
        return argumentsStart > 0 ? name[..argumentsStart] : name;
    }
}
