using System.Reflection;
using System.Reflection.Emit;
using System.Text;
using ParallelTestSdk.Runner.VSTest.Selectors;

namespace ParallelTestSdk.UnitTests.VSTest;

/// <summary>Random classes, methods and rows with names that no C# source could have, as NUnit builds them.</summary>
internal sealed class EmittedNUnitSuite
{
    private readonly Parsers parsers;
    private readonly Random random;
    private readonly dynamic root;

    public EmittedNUnitSuite(Parsers parsers, Random random)
    {
        this.parsers = parsers;
        this.random = random;
        using var scope = parsers.EnterContextualReflection();
        var assembly = AssemblyBuilder.DefineDynamicAssembly(new AssemblyName("Emitted"), AssemblyBuilderAccess.Run);
        var module = assembly.DefineDynamicModule("Emitted");
        root = Create("Internal.TestSuite", "Shop");
        foreach (var name in OddNames.OfClasses(random))
        {
            var type = Create("Internal.TypeWrapper", DefineClass(module, name));
            root.Add(Create("Internal.Builders.DefaultSuiteBuilder").BuildFrom(type));
        }

        AddLeaves(root);
    }

    /// <summary>Each test, as an <c>ITest</c>.</summary>
    public List<(object Node, string FullName, bool IsExplicit)> Leaves { get; } = [];

    /// <summary>The tree as the explorer would answer.</summary>
    /// <param name="filterXml">The user's selection, or an empty text.</param>
    public NUnitTree Explore(string filterXml)
    {
        var isSelected = parsers.ParseNUnitFilter(filterXml.Length == 0 ? "<filter/>" : filterXml);
        using var stream = new MemoryStream();
        using var answer = new BinaryWriter(stream, Encoding.UTF8);
        answer.Write(filterXml);
        Write(answer, (object)root, isSelected);
        stream.Position = 0;
        return new NUnitTree(new BinaryReader(stream));
    }

    private static void Write(BinaryWriter answer, dynamic node, Func<object, bool> isSelected)
    {
        answer.Write((bool)node.IsSuite);
        object?[] texts = [node.Name, node.FullName, node.ClassName, node.MethodName, node.RunState, node.TestType];
        foreach (var text in texts)
        {
            answer.Write(text?.ToString() ?? "");
        }

        // It has no properties.
        answer.Write("");
        if (!node.IsSuite)
        {
            answer.Write(isSelected((object)node));
            return;
        }

        List<object> children = [.. (IEnumerable<object>)node.Tests];
        answer.Write(children.Count);
        children.ForEach(child => Write(answer, child, isSelected));
    }

    private void AddLeaves(dynamic node)
    {
        if (!node.IsSuite)
        {
            Leaves.Add(((object)node, (string)node.FullName, (string)node.RunState.ToString() == "Explicit"));
            return;
        }

        foreach (var child in (IEnumerable<object>)node.Tests)
        {
            AddLeaves(child);
        }
    }

    private Type DefineClass(ModuleBuilder module, string name)
    {
        var type = module.DefineType($"Shop.{name}", TypeAttributes.Public);
        var hasArguments = random.Next(3) == 0;
        Type[] parameters = hasArguments ? [typeof(object)] : [];
        var constructor = type.DefineConstructor(MethodAttributes.Public, CallingConventions.Standard, parameters);
        constructor.GetILGenerator().Emit(OpCodes.Ret);
        if (hasArguments)
        {
            type.SetCustomAttribute(WithArgument("TestFixtureAttribute", "a b"));
            type.SetCustomAttribute(WithArgument("TestFixtureAttribute", ' '));
        }

        foreach (var method in OddNames.OfMethods(random))
        {
            DefineMethod(type, method);
        }

        return type.CreateType();
    }

    private void DefineMethod(TypeBuilder type, string name)
    {
        var hasRows = random.Next(2) == 0;
        var method = type.DefineMethod(name, MethodAttributes.Public, typeof(void), hasRows ? [typeof(object)] : []);
        method.GetILGenerator().Emit(OpCodes.Ret);
        if (!hasRows)
        {
            method.SetCustomAttribute(WithoutArguments("TestAttribute"));
            if (random.Next(5) == 0)
            {
                method.SetCustomAttribute(WithoutArguments("ExplicitAttribute"));
            }

            return;
        }

        foreach (var row in OddNames.OfMethods(random))
        {
            // A row's own name may be that of a suite above it.
            string?[] testNames = [null, null, row, row, name, "Shop"];
            method.SetCustomAttribute(WithArgument("TestCaseAttribute", row, testNames[random.Next(testNames.Length)]));
        }
    }

    private CustomAttributeBuilder WithoutArguments(string attribute) =>
        new(parsers.NUnitType(attribute).GetConstructor([])!, []);

    private CustomAttributeBuilder WithArgument(string attribute, object argument, string? testName = null)
    {
        var type = parsers.NUnitType(attribute);
        var constructor = type.GetConstructor([typeof(object[])])!;
        object[] arguments = [new[] { argument }];
        return testName is null
            ? new CustomAttributeBuilder(constructor, arguments)
            : new CustomAttributeBuilder(constructor, arguments, [type.GetProperty("TestName")!], [testName]);
    }

    private dynamic Create(string type, params object[] arguments) =>
        Activator.CreateInstance(parsers.NUnitType(type), arguments)!;
}
