using Mono.Cecil;

namespace ParallelTestSdk.Runner.Impact.Weaving;

/// <summary>What the test frameworks make of a type's attributes, told by the attributes' names.</summary>
internal static class TestMarkers
{
    private static readonly string[] Hooks =
    [
        "AssemblyCleanup",
        "AssemblyInitialize",
        "AfterEvery",
        "BeforeEvery",
        "Binding",
        "CollectionDefinition",
        "GlobalTestCleanup",
        "GlobalTestInitialize",
        "SetUpFixture",
    ];

    /// <summary>Each entry is the end of an attribute's name.</summary>
    private static readonly string[] Tests =
    [
        "Fact",
        "Property",
        "Test",
        "TestCase",
        "TestCaseSource",
        "TestClass",
        "TestFixture",
        "TestMethod",
        "Theory",
    ];

    /// <summary>
    /// Whether a framework may find a type of the test assembly and apply it to other classes. Besides the known hooks,
    /// that is any type without tests that has a library's attribute.
    /// </summary>
    public static bool IsSuiteWide(TypeDefinition type)
    {
        var attributes = AttributesInside(type).SelectMany(attribute => WithOwnBases(attribute.AttributeType)).ToList();
        if (type.Name == "Startup" || attributes.Exists(attribute => Hooks.Contains(NameOf(attribute))))
        {
            return true;
        }

        return !attributes.Exists(MarksTest) && attributes.Exists(IsOfLibrary);
    }

    /// <summary>A test that overrides nothing, and so changes nothing for code that only uses its class.</summary>
    public static bool IsPlainTest(MethodDefinition method) =>
        !method.IsVirtual
        && method.CustomAttributes.SelectMany(attribute => WithOwnBases(attribute.AttributeType)).Any(MarksTest);

    /// <summary>Whether its attributes skip it without any condition.</summary>
    public static bool IsIgnored(ICustomAttributeProvider typeOrMethod) =>
        typeOrMethod.HasCustomAttributes && typeOrMethod.CustomAttributes.Any(Ignores);

    private static bool Ignores(CustomAttribute attribute)
    {
        if (attribute.AttributeType.Namespace.StartsWith("System", StringComparison.Ordinal) || !attribute.IsResolved)
        {
            return false;
        }

        var names = attribute.Properties.Select(property => property.Name).ToList();
        if (names.Exists(name => name is "Until" or "SkipUnless" or "SkipWhen"))
        {
            return false;
        }

        return NameOf(attribute.AttributeType) is "Ignore" or "Explicit" or "Skip"
            || names.Exists(name => name is "Skip" or "Explicit" or "Ignore" or "IgnoreReason" or "IgnoreMessage");
    }

    private static bool MarksTest(TypeReference attribute) =>
        Array.Exists(Tests, end => NameOf(attribute).EndsWith(end, StringComparison.Ordinal));

    private static string NameOf(TypeReference attribute) =>
        attribute.Name.Split('`')[0].Replace("Attribute", "", StringComparison.Ordinal);

    private static bool IsOfLibrary(TypeReference attribute) =>
        attribute.Scope is AssemblyNameReference
        && !attribute.Namespace.StartsWith("System", StringComparison.Ordinal)
        && !attribute.Namespace.StartsWith("Microsoft.FSharp", StringComparison.Ordinal);

    /// <summary>Those of the type and its methods, and of its base classes in the same assembly.</summary>
    private static IEnumerable<CustomAttribute> AttributesInside(TypeDefinition type) =>
        WithOwnBases(type)
            .OfType<TypeDefinition>()
            .SelectMany(one => one.CustomAttributes.Concat(one.Methods.SelectMany(method => method.CustomAttributes)));

    private static IEnumerable<TypeReference> WithOwnBases(TypeReference type)
    {
        for (
            var next = type.GetElementType();
            next is not null;
            next = (next as TypeDefinition)?.BaseType?.GetElementType()
        )
        {
            yield return next;
        }
    }
}
