namespace ParallelTestSdk.Core.Discovery;

internal readonly record struct Trait(string Name, string Value);

/// <summary>A test that discovery found. A platform derives from it to keep what selecting the test needs.</summary>
internal class TestEntry(string key, string className, string method, string name)
{
    /// <summary>The id by which a result is matched to this test.</summary>
    public string Key { get; } = key;

    public string Class { get; } = className;

    /// <summary><c>Namespace.Class.Method</c>, the same for all rows of a method.</summary>
    public string Method { get; } = method;

    /// <summary>The name that a person sees, with the row's arguments.</summary>
    public string Name { get; } = name;

    /// <summary>The name as the platform prints it, which may lack the class.</summary>
    public virtual string PrintedName => Name;

    public IReadOnlyList<Trait> Traits { get; init; } = [];

    /// <summary>Labels such as "DependsOn Shop.Login". Classes whose tests share one stay in one unit.</summary>
    public IReadOnlyList<string> Ties { get; set; } = [];

    /// <summary>It runs only on request, so it is not listed, and its skip stands in for no listed test.</summary>
    public bool IsExplicit { get; init; }

    /// <summary>The name with its class, which some frameworks leave out.</summary>
    public string FullName => Qualify(Class, Name);

    public static string Qualify(string className, string name) =>
        className.Length == 0 || name.StartsWith(className, StringComparison.Ordinal) ? name : $"{className}.{name}";
}
