using System.Reflection;
using System.Runtime.Loader;
using ParallelTestSdk.Host;

namespace ParallelTestSdk.UnitTests.VSTest;

/// <summary>Hides each type and member that we look up in the real NUnit, its adapter and its engine.</summary>
public class NUnitApiTests
{
    [Theory]
    [InlineData("Old")]
    [InlineData("New")]
    public void Each_missing_member_of_NUnit_is_named_before_a_test_is_loaded(string stack)
    {
        var hidden = HideEach(Load(stack, "nunit.framework"), nunit => _ = new NUnitApi(nunit));

        Assert.Superset(
            new HashSet<string>
            {
                "NUnit.Framework.Interfaces.ITest",
                "ITest.TestType",
                "IPropertyBag.Keys",
                "RunState.Explicit",
                "TestFilter.FromXml",
                "constructor of NUnitTestAssemblyRunner",
                "NUnitTestAssemblyRunner.Load",
                "FrameworkPackageSettings.TestParametersDictionary",
            },
            hidden
        );
    }

    [Theory]
    [InlineData("Old")]
    [InlineData("New")]
    public void A_missing_parser_of_filters_is_named(string stack)
    {
        var hidden = HideEach(Load(stack, "NUnit3.TestAdapter"), adapter =>
            Assert.Equal("<filter><cat>Db</cat></filter>", NUnitApi.FilterAsXml(adapter, "TestCategory=Db"))
        );

        Assert.Contains("TestFilterParser.Parse", hidden);
    }

    [Theory]
    [InlineData("Old")]
    [InlineData("New")]
    public void A_missing_parser_of_where_clauses_is_named(string stack)
    {
        var hidden = HideEach(Load(stack, "nunit.engine"), engine =>
            Assert.Equal("<filter><cat>Db</cat></filter>", NUnitApi.WhereAsXml(engine, "cat == Db"))
        );

        Assert.Contains("TestSelectionParser.Parse", hidden);
    }

    /// <returns>All that the action looks up.</returns>
    private static HashSet<string> HideEach(Assembly real, Action<Assembly> use)
    {
        var whole = new HidingAssembly(real, hidden: "");
        use(whole);
        var name = real.GetName();
        foreach (var member in whole.LookedUp)
        {
            var error = Assert.Throws<MissingApiException>(() => use(new HidingAssembly(real, member)));
            Assert.Equal(
                $"{name.Name} {name.Version!.ToString(3)} has no {member}, which sharding needs",
                error.Message
            );
        }

        return whole.LookedUp;
    }

    private static Assembly Load(string stack, string name)
    {
        var folder = Path.Combine(AppContext.BaseDirectory, "Parsers", stack);
        var context = new AssemblyLoadContext(name);
        context.Resolving += (_, wanted) => context.LoadFromAssemblyPath(Path.Combine(folder, $"{wanted.Name}.dll"));
        return context.LoadFromAssemblyPath(Path.Combine(folder, $"{name}.dll"));
    }

    private sealed class HidingAssembly(Assembly real, string hidden) : Assembly
    {
        public HashSet<string> LookedUp { get; } = [];

        public override AssemblyName GetName() => real.GetName();

        public override Type? GetType(string name, bool throwOnError, bool ignoreCase) =>
            Hides(name) ? null : new HidingType(real.GetType(name, throwOnError: true)!, this);

        public bool Hides(string name)
        {
            LookedUp.Add(name);
            return name == hidden;
        }
    }

    private sealed class HidingType(Type real, HidingAssembly assembly) : TypeDelegator(real)
    {
        public override FieldInfo? GetField(string name, BindingFlags bindingAttr) =>
            assembly.Hides($"{Name}.{name}") ? null : base.GetField(name, bindingAttr);

        protected override PropertyInfo? GetPropertyImpl(
            string name,
            BindingFlags bindingAttr,
            Binder? binder,
            Type? returnType,
            Type[]? types,
            ParameterModifier[]? modifiers
        ) =>
            assembly.Hides($"{Name}.{name}")
                ? null
                : base.GetPropertyImpl(name, bindingAttr, binder, returnType, types, modifiers);

        protected override MethodInfo? GetMethodImpl(
            string name,
            BindingFlags bindingAttr,
            Binder? binder,
            CallingConventions callConvention,
            Type[]? types,
            ParameterModifier[]? modifiers
        ) =>
            assembly.Hides($"{Name}.{name}")
                ? null
                : base.GetMethodImpl(name, bindingAttr, binder, callConvention, types, modifiers);

        protected override ConstructorInfo? GetConstructorImpl(
            BindingFlags bindingAttr,
            Binder? binder,
            CallingConventions callConvention,
            Type[] types,
            ParameterModifier[]? modifiers
        ) =>
            assembly.Hides($"constructor of {Name}")
                ? null
                : base.GetConstructorImpl(bindingAttr, binder, callConvention, types, modifiers);
    }
}
