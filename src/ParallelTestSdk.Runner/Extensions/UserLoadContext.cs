using System.Reflection;
using System.Runtime.Loader;
using ParallelTestSdk.Extensibility;

namespace ParallelTestSdk.Runner.Extensions;

/// <summary>Keeps a user's assemblies apart from our own dependencies, so that their versions cannot clash.</summary>
internal sealed class UserLoadContext(string testAssemblyPath) : AssemblyLoadContext(Path.GetFileName(testAssemblyPath))
{
    /// <summary>
    /// The test library, and the assembly that forwards to it for code that was compiled before it was signed.
    /// </summary>
    private static readonly string[] Shared = [typeof(IRetryHandler).Assembly.GetName().Name!, "ParallelTestSdk"];

    private readonly AssemblyDependencyResolver resolver = new(testAssemblyPath);

    /// <summary>The path that an assembly would have in the folder of another file.</summary>
    public static string PathBeside(string file, string assembly)
    {
        var fileName = assembly.EndsWith(".dll", StringComparison.OrdinalIgnoreCase) ? assembly : assembly + ".dll";
        return Path.Combine(Path.GetDirectoryName(file)!, fileName);
    }

    protected override Assembly? Load(AssemblyName name)
    {
        // With a second copy, the user's type would implement an interface that is not ours.
        if (Shared.Contains(name.Name))
        {
            return Default.LoadFromAssemblyName(new AssemblyName(name.Name!));
        }

        var path = resolver.ResolveAssemblyToPath(name) ?? PathBeside(testAssemblyPath, name.Name!);
        return File.Exists(path) ? LoadFromAssemblyPath(path) : null;
    }

    protected override nint LoadUnmanagedDll(string name) =>
        resolver.ResolveUnmanagedDllToPath(name) is { } path ? LoadUnmanagedDllFromPath(path) : 0;
}
