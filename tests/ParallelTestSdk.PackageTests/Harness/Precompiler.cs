using System.Collections.Concurrent;
using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Security.Cryptography;

namespace ParallelTestSdk.PackageTests.Harness;

/// <summary>
/// Compiles a built sample's test framework and test platform ahead of time (ReadyToRun), which saves a fifth to a
/// third of each run's CPU time. The sample's own assembly and those of our package stay as they are.
/// </summary>
internal static class Precompiler
{
    /// <summary>
    /// The samples that start enough hosts to repay the compilation. Every framework also has samples that run as
    /// NuGet ships it.
    /// </summary>
    private static readonly string[] Samples =
    [
        "Xunit2",
        "Xunit3",
        "NUnit4",
        "MSTest4",
        "MtpMSTest",
        "MtpNUnit",
        "MtpXunit",
        "Planted",
        "Shop",
    ];

    /// <summary>Outlives the test run. A file's name is the hash of the assembly that it was compiled from.</summary>
    private static readonly string Cache = Path.Combine(
        AppContext.BaseDirectory,
        "precompiled",
        Environment.Version.ToString()
    );

    private static readonly ConcurrentDictionary<string, Lazy<string>> CompiledByHash = new();

    public static void Apply(string sample, string outputFolder)
    {
        if (!OperatingSystem.IsLinux() || Sdk.IsNamed || !Samples.Contains(sample))
        {
            return;
        }

        foreach (var assembly in Directory.GetFiles(outputFolder, "*.dll"))
        {
            var name = Path.GetFileNameWithoutExtension(assembly);
            if (name != sample && !name.StartsWith("ParallelTestSdk", StringComparison.Ordinal))
            {
                var compiled = CompiledCopy(assembly);

                // The build may have linked the file to the one in NuGet's folder, which must not be overwritten.
                File.Delete(assembly);
                File.Copy(compiled, assembly);
            }
        }
    }

    private static string CompiledCopy(string assembly)
    {
        var hash = Convert.ToHexStringLower(SHA256.HashData(File.ReadAllBytes(assembly)));
        var cached = Path.Combine(Cache, $"{hash}.dll");
        return CompiledByHash
            .GetOrAdd(hash, _ => new Lazy<string>(() => File.Exists(cached) ? cached : Compile(assembly, cached)))
            .Value;
    }

    private static string Compile(string assembly, string target)
    {
        // A compilation that is killed must not leave half a file in the cache.
        var folder = Directory.CreateDirectory(Path.Combine(Cache, Path.GetRandomFileName())).FullName;
        var output = Path.Combine(folder, Path.GetFileName(assembly));
        string[] arguments =
        [
            assembly,
            $"--out={output}",
            $"--reference={Path.Combine(RuntimeEnvironment.GetRuntimeDirectory(), "*.dll")}",
            $"--reference={Path.Combine(Path.GetDirectoryName(assembly)!, "*.dll")}",
        ];
        using var crossgen = new DotnetProcess(new ProcessStartInfo(Repository.Crossgen, arguments), variables: null);
        crossgen.Wait().EnsureSuccess();
        File.Move(output, target, overwrite: true);
        Directory.Delete(folder, recursive: true);
        return target;
    }
}
