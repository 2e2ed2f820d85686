using System.Reflection;
using System.Reflection.Metadata;

namespace ParallelTestSdk.Core.Metadata;

/// <summary>What the code of a test class shows, with that of its base classes.</summary>
internal sealed class ClassCode
{
    /// <summary>More than any real class has. A damaged assembly may have a cycle.</summary>
    private const int MaxBaseClasses = 32;

    private static readonly string[] OnceAttributes =
    [
        "OneTimeSetUp",
        "OneTimeTearDown",
        "ClassInitialize",
        "ClassCleanup",
    ];

    private static readonly string[] EachTestAttributes =
    [
        "SetUp",
        "TearDown",
        "TestInitialize",
        "TestCleanup",
        "Before",
        "After",
    ];

    /// <summary>Each test method by its name, without <see cref="EachTest"/>.</summary>
    public Dictionary<string, CodeSigns> Tests { get; } = [];

    /// <summary>What runs around each test: constructors, set-ups, and virtual methods that they may call.</summary>
    public CodeSigns EachTest { get; set; } = CodeSigns.None;

    /// <summary>The fixtures that run once for the class.</summary>
    public CodeSigns Once { get; set; } = CodeSigns.None;

    /// <summary>It has TUnit's marker, which <see cref="ClassFacts.Alone"/> does not cover.</summary>
    public bool IsNotInParallel { get; private set; }

    /// <summary>The rows that its tests list in attributes.</summary>
    public int ListedRows { get; private set; }

    /// <summary>The signs of running each of its test methods once.</summary>
    public CodeSigns All => Tests.Values.Aggregate(Once, (signs, test) => signs.Then(EachTest).Then(test));

    public bool IsQuick => Once.IsQuick && Tests.Values.All(test => test.Then(EachTest).IsQuick);

    public static ClassCode Read(DefinedType type, CallWalker walker)
    {
        var code = new ClassCode();
        var level = type;
        for (var count = 0; level is not null && count < MaxBaseClasses; count++)
        {
            code.AddLevel(level, walker, isBase: count > 0);
            level = walker.BaseOf(level);
        }

        return code;
    }

    private void AddLevel(DefinedType type, CallWalker walker, bool isBase)
    {
        var assembly = type.Assembly;
        var attributes = assembly.ReadAttributes(type.Definition.GetCustomAttributes());
        IsNotInParallel |= attributes.Exists(attribute => attribute.Name == "NotInParallel");
        EachTest = EachTest.Then(OfAttributes(assembly, attributes, walker));
        foreach (var fixture in FixturesOf(type).Distinct())
        {
            Once = Once.Or(walker.OfObject(assembly, fixture));
        }

        foreach (var handle in type.Definition.GetMethods())
        {
            AddMethod(assembly, handle, walker, isBase);
        }
    }

    private void AddMethod(AssemblyMetadata assembly, MethodDefinitionHandle handle, CallWalker walker, bool isBase)
    {
        var method = assembly.Reader.GetMethodDefinition(handle);
        var name = assembly.Reader.GetString(method.Name);
        var attributes = assembly.ReadAttributes(method.GetCustomAttributes());
        bool HasAnyOf(string[] names) => attributes.Exists(attribute => names.Contains(attribute.Name));

        if (attributes.Exists(SuiteFactsReader.MarksTest))
        {
            var rows = attributes.FindAll(IsRow);
            ListedRows += rows.Count;
            var signs = walker.OfMethod(assembly, handle).Then(OfAttributes(assembly, attributes, walker));
            Tests.TryAdd(name, WithNumbersOf(rows, signs));
        }
        else if (HasAnyOf(OnceAttributes))
        {
            Once = Once.Then(walker.OfMethod(assembly, handle));
        }
        else if (HasAnyOf(EachTestAttributes) || (name == ".ctor" && !isBase))
        {
            EachTest = EachTest.Then(walker.OfMethod(assembly, handle));
        }
        else if ((method.Attributes & MethodAttributes.Virtual) != 0)
        {
            EachTest = EachTest.Or(walker.OfMethod(assembly, handle));
        }
    }

    private static bool IsRow(AttributeUse attribute) =>
        attribute.Name is "InlineData" or "TestCase" or "DataRow" or "Arguments";

    /// <summary>A row may hold the bound of a loop. Decoding rows is slow, so it is done only if it matters.</summary>
    private static CodeSigns WithNumbersOf(List<AttributeUse> rows, CodeSigns signs)
    {
        if (signs.LoopDepth == 0 || !signs.IsQuick || rows.Count == 0)
        {
            return signs;
        }

        return signs.Then(new CodeSigns { LargestNumber = rows.Max(row => row.LargestNumber()) });
    }

    /// <summary>An attribute of the user's may act around a test, as by emptying a database.</summary>
    private static CodeSigns OfAttributes(AssemblyMetadata assembly, List<AttributeUse> attributes, CallWalker walker)
    {
        var signs = CodeSigns.None;
        foreach (var attribute in attributes)
        {
            if (attribute.Raw.Constructor.Kind == HandleKind.MethodDefinition)
            {
                var type = UsedMember.Read(assembly.Reader, attribute.Raw.Constructor).Type;
                signs = signs.Or(walker.OfObject(assembly, type));
            }
        }

        return signs;
    }

    /// <summary>The types of its <c>IClassFixture</c>s, and the fixtures that its constructors take.</summary>
    private static List<EntityHandle> FixturesOf(DefinedType type)
    {
        var reader = type.Assembly.Reader;
        var fixtures = new List<EntityHandle>();
        foreach (var handle in type.Definition.GetInterfaceImplementations())
        {
            var implemented = reader.GetInterfaceImplementation(handle).Interface;
            if (TypeNames.WithoutNamespace(reader, implemented) == "IClassFixture`1")
            {
                var instance = reader.GetTypeSpecification((TypeSpecificationHandle)implemented);
                var signature = reader.GetBlobReader(instance.Signature);

                // Skip the interface and the number of its arguments.
                UsedMember.ReadType(ref signature);
                signature.ReadCompressedInteger();
                fixtures.Add(UsedMember.ReadType(ref signature));
            }
        }

        foreach (var handle in type.Definition.GetMethods())
        {
            var method = reader.GetMethodDefinition(handle);
            if (reader.StringComparer.Equals(method.Name, ".ctor"))
            {
                AddParameterTypes(reader.GetBlobReader(method.Signature), fixtures);
            }
        }

        return fixtures;
    }

    /// <summary>Stops after the first parameter that is not a plain class, since its length is not known.</summary>
    private static void AddParameterTypes(BlobReader signature, List<EntityHandle> types)
    {
        var count = UsedMember.ReadParameterCount(ref signature);

        // Skip the return type.
        signature.ReadSignatureTypeCode();
        for (var isPlain = true; isPlain && count > 0; count--)
        {
            var ahead = signature;
            isPlain = ahead.ReadSignatureTypeCode() == SignatureTypeCode.TypeHandle;
            types.Add(UsedMember.ReadType(ref signature));
        }
    }
}
