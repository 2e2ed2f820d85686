using System.Runtime.InteropServices;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.Emit;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Impact;
using ParallelTestSdk.Runner.Impact;
using ParallelTestSdk.Runner.Impact.Weaving;

namespace ParallelTestSdk.UnitTests.Impact;

/// <summary>C# source, compiled with symbols, hashed and woven.</summary>
internal static class CompiledLibrary
{
    private const string Usings = """
        global using System;
        global using System.Collections.Generic;
        global using System.Linq;
        global using System.Reflection;
        global using System.Runtime.CompilerServices;
        global using System.Threading.Tasks;
        global using Xunit;
        """;

    private static readonly string[] Folders = [AppContext.BaseDirectory, RuntimeEnvironment.GetRuntimeDirectory()];

    private static readonly string[] Libraries =
    [
        "Mono.Cecil",
        "netstandard",
        "System.Collections",
        "System.ComponentModel.Primitives",
        "System.Diagnostics.Process",
        "System.Linq",
        "System.Private.CoreLib",
        "System.Runtime",
        "xunit.core",
    ];

    private static readonly MetadataReference[] References =
    [
        .. Libraries.Select(name =>
            MetadataReference.CreateFromFile(
                Folders.Select(folder => Path.Combine(folder, $"{name}.dll")).First(File.Exists)
            )
        ),
    ];

    /// <param name="checkout">The folder in which the compiler takes the project to be.</param>
    /// <param name="file">The source's path from there.</param>
    public static CodeMap Map(string source, string checkout = "/one", string file = "Shop.cs")
    {
        using var folder = new TempFolder();
        return new CodeMap(
            [Weave(source, folder, checkout, file)],
            documentation: 0,
            new ScanningLibraries(Folders).MayScan
        );
    }

    /// <summary>Leaves <c>Shop.dll</c> and <c>Woven.dll</c> in the folder.</summary>
    public static AssemblyMap Weave(string source, TempFolder folder, string checkout = "/one", string file = "Shop.cs")
    {
        var options = new CSharpCompilationOptions(OutputKind.DynamicallyLinkedLibrary);
        SyntaxTree[] trees =
        [
            CSharpSyntaxTree.ParseText(
                Usings,
                path: $"{checkout}/obj/Debug/Shop.AssemblyInfo.cs",
                encoding: TextFile.Utf8
            ),
            CSharpSyntaxTree.ParseText(source, path: $"{checkout}/{file}", encoding: TextFile.Utf8),
        ];
        using (var assembly = File.Create(folder["Shop.dll"]))
        using (var symbols = File.Create(folder["Shop.pdb"]))
        {
            var format = new EmitOptions(debugInformationFormat: DebugInformationFormat.PortablePdb);
            var result = CSharpCompilation
                .Create("Shop", trees, References, options)
                .Emit(assembly, symbols, options: format);
            Assert.True(result.Success, string.Join('\n', result.Diagnostics));
        }

        var weaver = new AssemblyWeaver(Folders, ProbesPath: "probes.dll", HideCheckout: text => text);
        return weaver.Weave(folder["Shop.dll"], folder["Woven.dll"], Guid.NewGuid(), hasTests: true);
    }
}
