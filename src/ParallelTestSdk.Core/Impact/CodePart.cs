namespace ParallelTestSdk.Core.Impact;

/// <summary>What a method can see or do beyond the methods that it calls and the types that it names.</summary>
[Flags]
internal enum Reach
{
    None = 0,

    /// <summary>It finds types by scanning or by name.</summary>
    AllTypes = 1,

    /// <summary>It may read methods without running them, as an architecture test does.</summary>
    AllCode = 2,
    XmlFiles = 4,
    Versions = 8,
    StartsProcess = 16,

    /// <summary>It lists all that other code refers to, so its result would differ in a woven assembly.</summary>
    Probes = 32,
}

/// <summary>A method's body or a type's shape, which is all of its metadata.</summary>
/// <param name="Key">Names it in every build, and to the user.</param>
/// <param name="Uses">The keys of the types and libraries that it refers to.</param>
internal sealed record CodePart(string Key, ulong Hash, IReadOnlyList<string> Uses, Reach Reach = Reach.None)
{
    public const string MethodPrefix = "the method ";
    public const string TypePrefix = "the type ";
    public const string LibraryPrefix = "the library ";

    /// <summary>Of a method, whose first use is its own type.</summary>
    public string DeclaringType => Uses[0];

    /// <summary>
    /// The key of the part with the shapes of a type's test methods. They are apart from the type's shape, on which
    /// every host depends if the type has a data source.
    /// </summary>
    public static string TestsOf(string typeKey) => $"a test of {typeKey}";
}
