using Mono.Cecil;
using ParallelTestSdk.Core.Impact;
using ParallelTestSdk.Runner.Impact.Weaving;

namespace ParallelTestSdk.UnitTests.Impact;

/// <summary>An edit must change the hashes of what it touches, and no others.</summary>
public class CodeHashTests
{
    private const string Source = """
        [assembly: AssemblyInformationalVersion("1.0+abc")]
        // A comment.
        public enum Size { Small = 1, Large = 2 }
        public class At([CallerLineNumber] int line = 0) : Attribute;
        [At] file class Local { public static int Get() => 40; }
        public class Cart
        {
            const int Limit = 11;
            public int First() => 12;
            public int Lambda(int x) => new[] { x }.Sum(y => y + 13);
            public int Closure(int x) { return Inner(); int Inner() => new[] { 1 }.Sum(y => x + y + 14); }
            public async Task<int> Later() { await Task.Yield(); return 15; }
            public IEnumerable<int> Items() { try { yield return 16; } finally { GC.Collect(17); } }
            public object Anonymous() => new { Name1 = 1 };
            public int[] Table() => new[] { 101, 102, 103, 104, 105 };
            public double Real() => 0.1;
            public int Guarded() { try { return First(); } catch (FormatException) { return 0; } }
            public int Limited() => Limit;
            public void Optional(int count = 18) { }
            [Obsolete("old")] public int Total { get; set; }
            [Theory, InlineData(19)] public void Test(int row) { }
            public string Here() => Where();
            static string Where([CallerFilePath] string path = "") => path;
        }
        """;

    private static readonly CodeMap Original = CompiledLibrary.Map(Source);

    [Theory]
    [InlineData("// A comment.", "// Two\n// lines.", "")]
    [InlineData("1.0+abc", "1.0+def", "")]
    [InlineData("1.0+abc", "1.1+abc", "the version of an assembly")]
    [InlineData("=> 12", "=> 21", "the method Cart.First()")]
    [InlineData("=> 12", "=> new[] { new { Z = 1 } }.Sum(z => z.Z)", "the method Cart.First()")]
    [InlineData("y + 13", "y + 31", "the method Cart.Lambda(Int32)")]
    [InlineData("y + 14", "y + 41", "the method Cart.Closure(Int32)")]
    [InlineData("return 15", "return 51", "the method Cart.Later()")]
    [InlineData("Collect(17)", "Collect(71)", "the method Cart.Items()")]
    [InlineData("Name1", "Name2", "the method Cart.Anonymous()")]
    [InlineData("104", "401", "the method Cart.Table()")]
    [InlineData("0.1;", "0.10000000000000002;", "the method Cart.Real()")]
    [InlineData("FormatException", "ArgumentException", "the method Cart.Guarded()")]
    [InlineData("=> 40", "=> 4", "the method <Shop>F__Local.Get()")]
    [InlineData("Limit = 11", "Limit = 10", "the method Cart.Limited(); the type Cart")]
    [InlineData("Data(19)", "Data(91)", "a test of the type Cart")]
    [InlineData("Large = 2", "Large = 3", "the type Size")]
    [InlineData("count = 18", "count = 81", "the type Cart")]
    [InlineData("\"old\"", "\"older\"", "the type Cart")]
    [InlineData("const int Limit", "public override string ToString() => \"\"; const int Limit", "the type Cart")]
    public void An_edit_changes_exactly_these_parts(string before, string after, string expected)
    {
        var edited = CompiledLibrary.Map(Source.Replace(before, after, StringComparison.Ordinal));

        Assert.Equal(expected, Changes(edited).Replace(" changed", "", StringComparison.Ordinal));
    }

    [Fact]
    public void Another_checkout_folder_changes_nothing() =>
        Assert.Equal("", Changes(CompiledLibrary.Map(Source, checkout: "/some/other")));

    [Fact]
    public void A_source_that_moves_changes_its_methods() =>
        Assert.Contains("Cart.First() changed", Changes(CompiledLibrary.Map(Source, file: "Moved/Shop.cs")));

    [Fact]
    public void A_source_in_a_package_is_the_same_on_every_machine()
    {
        static string? Spell(string packages)
        {
            var program = $"{packages}/microsoft.net.test.sdk/18.0.1/build/net8.0/Program.cs";
            return new SourcePaths([program, "/src/obj/Shop.AssemblyInfo.cs"]).Find(program);
        }

        Assert.Equal("/18.0.1/build/net8.0/Program.cs", Spell("/home/one/.nuget/packages"));
        Assert.Equal(Spell("/home/one/.nuget/packages"), Spell("/cache"));
    }

    [Fact]
    public void Weaving_keeps_the_bytes_of_an_attribute()
    {
        static byte[] BlobIn(string path)
        {
            using var module = ModuleDefinition.ReadModule(path);
            return module.GetType("A").CustomAttributes[0].GetBlob();
        }

        using var folder = new TempFolder();

        CompiledLibrary.Weave(@"[Obsolete(""a\ud800b"")] class A;", folder);

        Assert.Equal(BlobIn(folder["Shop.dll"]), BlobIn(folder["Woven.dll"]));
    }

    [Fact]
    public void A_new_type_is_named() =>
        Assert.Equal("the type Added is new", Changes(CompiledLibrary.Map($"{Source} class Added;")));

    [Theory]
    [InlineData(
        "static class A { [ModuleInitializer] internal static void M() { } }",
        "the module initialiser of Shop changed"
    )]
    [InlineData("[CollectionDefinition(\"db\")] public class A;", "the suite-wide type A is new")]
    [InlineData("public class Startup;", "the suite-wide type Startup is new")]
    [InlineData("[Trait(\"unknown\", \"hook\")] public class A;", "the suite-wide type A is new")]
    [InlineData("[Trait(\"a\", \"b\")] public class A { [Fact] public void T() { } }", null)]
    [InlineData("public class A;", null)]
    public void Only_what_may_apply_to_any_test_is_global(string added, string? expected)
    {
        static Dictionary<string, ulong> GlobalsOf(CodeMap code) =>
            code.Assemblies[0].Globals.ToDictionary(part => part.Key, part => part.Hash);

        var edited = CompiledLibrary.Map($"{Source} {added}");

        Assert.Equal(expected, SuiteInputs.ChangeBetween(GlobalsOf(Original), GlobalsOf(edited)));
    }

    [Fact]
    public void Weaving_adds_no_type_and_no_reference()
    {
        static List<string> NamesIn(string path)
        {
            using var module = ModuleDefinition.ReadModule(path);
            var references = module.AssemblyReferences.Select(reference => reference.FullName);
            return [.. module.GetTypes().Select(type => type.FullName), .. references];
        }

        using var folder = new TempFolder();

        CompiledLibrary.Weave(Source, folder);

        Assert.Equal(NamesIn(folder["Shop.dll"]), NamesIn(folder["Woven.dll"]));
    }

    private static string Changes(CodeMap edited) =>
        string.Join("; ", Original.Parts.ChangesIn(edited.Parts).Select(part => part.Change));
}
