using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using ParallelTestSdk.Core.Planning;

namespace ParallelTestSdk.UnitTests.Planning;

/// <summary>A test assembly that is compiled from source into an output folder, against a stand-in framework.</summary>
internal sealed class CompiledSuite : IDisposable
{
    private const string Usings = """
        using System; using System.Collections.Generic; using System.Linq;
        using System.Threading; using System.Threading.Tasks;

        """;

    private const string Attributes = """
        public class FactAttribute : Attribute;
        [AttributeUsage(AttributeTargets.All, AllowMultiple = true)]
        public class InlineDataAttribute(params object[] values) : Attribute;
        public class SetUpAttribute : Attribute;
        public class OneTimeSetUpAttribute : Attribute;
        public class CollectionAttribute(string name) : Attribute;
        public class ParallelizableAttribute(int scope) : Attribute;
        public class LevelOfParallelismAttribute(int level) : Attribute;
        public class ParallelizeAttribute : Attribute { public int Workers { get; set; } }
        public class NotInParallelAttribute : Attribute;
        public interface IClassFixture<T>;
        public class CollectionBehaviorAttribute : Attribute
        {
            public bool DisableTestParallelization { get; set; }
            public int MaxParallelThreads { get; set; }
        }
        """;

    private static readonly MetadataReference[] Dotnet =
    [
        .. new[] { typeof(object), typeof(Enumerable), typeof(HttpClient), typeof(Uri) }
            .Select(type => type.Assembly.Location)
            .Append(Path.Combine(Path.GetDirectoryName(typeof(object).Assembly.Location)!, "System.Runtime.dll"))
            .Select(path => MetadataReference.CreateFromFile(path)),
    ];

    private readonly List<MetadataReference> references = [.. Dotnet];
    private readonly OptimizationLevel level;

    /// <param name="framework">The name of the framework's assembly.</param>
    public CompiledSuite(string framework, OptimizationLevel level = OptimizationLevel.Release)
    {
        this.level = level;
        Add(framework, Attributes);
    }

    public TempFolder Folder { get; } = new();

    public string TargetPath => Folder[$"{Suites.Assembly}.dll"];

    /// <summary>Run settings by their paths, and MTP's options.</summary>
    public Dictionary<string, string> Settings { get; } = [];

    public bool UnderMtp { get; init; }

    public CompiledSuite WithPackage(string source) => Add("Acme", source);

    public CompiledSuite WithProject(string source)
    {
        Folder.Write("Product.pdb", "");
        return Add("Product", source);
    }

    public CompiledSuite WithTests(string source) => Add(Suites.Assembly, source);

    public FirstRun FirstRun(int cpus = 4)
    {
        var config = Suites.Config($"TargetPath={TargetPath}", $"UsesTestingPlatform={UnderMtp}");
        return new FirstRun(config, Settings.GetValueOrDefault, new Machine(cpus, MemoryBytes: 1L << 34));
    }

    public string? WhyOneHost(params string[] options) => FirstRun().WhyOneHost(Suites.Options(options));

    public void Dispose() => Folder.Dispose();

    private CompiledSuite Add(string name, string source)
    {
        var options = new CSharpCompilationOptions(OutputKind.DynamicallyLinkedLibrary, optimizationLevel: level);
        var compilation = CSharpCompilation.Create(
            name,
            [CSharpSyntaxTree.ParseText(Usings + source)],
            references,
            options
        );
        using var image = new MemoryStream();
        var result = compilation.Emit(image);
        Assert.True(result.Success, string.Join('\n', result.Diagnostics));
        File.WriteAllBytes(Folder[$"{name}.dll"], image.ToArray());
        references.Add(MetadataReference.CreateFromImage(image.ToArray()));
        return this;
    }
}
