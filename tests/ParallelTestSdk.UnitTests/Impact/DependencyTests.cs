using ParallelTestSdk.Core.Impact;

namespace ParallelTestSdk.UnitTests.Impact;

/// <summary>What a host depends on, beyond the methods that it ran.</summary>
public class DependencyTests
{
    private static readonly CodeMap Code = CompiledLibrary.Map(
        """
        public class Base;
        public enum Kind { A }
        public class Marker(Type type) : Attribute { public Type Type => type; }
        public class Converter;
        public class Line { [Marker(typeof(Converter))] public Kind Kind; }
        public class Order : Base { public List<Line> Lines { get; set; } public Unrelated Other() => null; }
        public class Reply;
        public interface IClient { Reply Send(); }
        public class Unrelated { public void Unused() { } }
        public class Tests
        {
            public object Serializes() => typeof(Order);
            public object Mocks() => typeof(IClient);
            public object Scans() => typeof(Tests).Assembly.GetTypes();
            public Func<object> ScansInLambda() => () => typeof(Tests).Assembly.ExportedTypes;
            public object FindsByName() => Type.GetType("Unrelated");
            public object ReadsSignatures(MethodInfo method) => method.ReturnType;
            public object ReadsCode() => Mono.Cecil.ModuleDefinition.ReadModule("Shop.dll");
            public object ReadsDocs() => "Shop.xml";
            public object ReadsVersion(Assembly a) => a.GetCustomAttribute<AssemblyInformationalVersionAttribute>();
            public object Plain() => GetType();
            [Fact(Skip = "never")] public void Ignored() { }
        }
        public class Derived : Tests;
        public class Rows { public static object Source() => 1; [Fact] public void Test() { } }
        public class Reflects { public object OnRows() => typeof(Rows).GetMethods(); }
        """
    );

    [Theory]
    [InlineData("Serializes", "the type Base")]
    [InlineData("Serializes", "the type Kind")]
    [InlineData("Serializes", "the type Converter")]
    [InlineData("OnRows", "a test of the type Rows")]
    [InlineData("Mocks", "the type Reply")]
    [InlineData("Scans", "the type Unrelated")]
    [InlineData("Scans", PartTable.TypeList)]
    [InlineData("ScansInLambda", "the type Unrelated")]
    [InlineData("FindsByName", PartTable.TypeList)]
    [InlineData("ReadsSignatures", "the type Unrelated")]
    [InlineData("ReadsCode", "the method Unrelated.Unused()")]
    [InlineData("ReadsDocs", "an XML documentation file")]
    [InlineData("ReadsVersion", "the version of an assembly")]
    public void A_method_depends_on_what_it_reaches_without_running_it(string method, string key)
    {
        Assert.Contains(key, DependenciesOf(method));
        Assert.DoesNotContain(key, DependenciesOf("Plain"));
    }

    [Fact]
    public void A_type_that_only_an_unused_signature_names_is_no_dependency() =>
        Assert.DoesNotContain("the type Unrelated", DependenciesOf("Serializes"));

    [Fact]
    public void A_data_source_does_not_depend_on_the_tests_beside_it()
    {
        Assert.Contains("the type Rows", DependenciesOf("Source"));
        Assert.DoesNotContain("a test of the type Rows", DependenciesOf("Source"));
    }

    [Fact]
    public void What_TUnit_generates_for_a_class_concerns_only_that_class()
    {
        var code = CompiledLibrary.Map(
            """
            class A; class B;
            namespace TUnit.Generated
            {
                static class A__TestSource { public static readonly object Entries = typeof(A); }
                static class B__TestSource { public static readonly object Entries = typeof(B); }
                static class TUnit_TestRegistration { static object All = B__TestSource.Entries; }
            }
            """
        );

        var keys = code.Parts.KeysOf(code.DependenciesOf(code.Assemblies[0].Methods, ["A"]));

        Assert.Equal(
            ["the method TUnit.Generated.A__TestSource..cctor()", "the type TUnit.Generated.A__TestSource"],
            keys.Where(key => key.Contains("TUnit", StringComparison.Ordinal)).Order(StringComparer.Ordinal)
        );
    }

    [Fact]
    public void A_class_depends_on_the_tests_that_it_inherits() =>
        Assert.Contains("a test of the type Tests", Code.Parts.KeysOf(Code.DependenciesOf([], ["Derived"])));

    [Fact]
    public void A_library_that_scans_makes_its_callers_depend_on_all_types()
    {
        var scanning = new CodeMap(Code.Assemblies, documentation: 0, libraryScans: name => name == "xunit.core");

        Assert.Contains("the type Unrelated", DependenciesOf("Plain", scanning));
    }

    [Theory]
    [InlineData("YamlDotNet", false)]
    [InlineData("System.Linq", false)]
    [InlineData("xunit.execution.dotnet", false)]
    [InlineData("Microsoft.CodeAnalysis", true)]
    [InlineData("Microsoft.CodeAnalysis.CSharp", true)]
    [InlineData("NotInAnyFolder", true)]
    [InlineData("Unreadable", true)]
    public void A_library_scans_if_it_or_one_that_it_uses_lists_types(string name, bool expected)
    {
        using var folder = new TempFolder();
        CompiledLibrary.Weave("class Lister { object All(Assembly one) => one.GetExportedTypes(); }", folder);
        File.Move(folder["Shop.dll"], folder["Microsoft.CodeAnalysis.dll"]);
        folder.Write("Unreadable.dll", "text");
        var runtime = System.Runtime.InteropServices.RuntimeEnvironment.GetRuntimeDirectory();
        string[] folders = [folder.Root, AppContext.BaseDirectory, Path.TrimEndingDirectorySeparator(runtime)];

        Assert.Equal(expected, new Runner.Impact.ScanningLibraries(folders).MayScan(name));
    }

    [Theory]
    [InlineData("Tests", "Ignored", true)]
    [InlineData("Derived", "Ignored", true)]
    [InlineData("Tests", "Plain", false)]
    public void A_skip_is_settled_only_by_an_attribute(string className, string method, bool expected) =>
        Assert.Equal(expected, Code.IsAlwaysIgnored(Suites.Test(className, method)));

    private static List<string> DependenciesOf(string method, CodeMap? code = null)
    {
        code ??= Code;
        var run = code.Assemblies[0]
            .Methods.FindAll(part => part.Key.Contains($".{method}(", StringComparison.Ordinal));
        return [.. code.Parts.KeysOf(code.DependenciesOf(run, ["Tests"]))];
    }
}
