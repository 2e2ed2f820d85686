using System.Collections.Concurrent;
using System.Reflection;
using System.Runtime.Loader;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Extensibility;

namespace ParallelTestSdk.Runner.Extensions;

/// <summary>Makes a user's retry handler or store, apart from our own dependencies so that their versions cannot clash.</summary>
internal static class UserTypes
{
    private static readonly ConcurrentDictionary<string, UserContext> Contexts = new();

    /// <param name="typeName"><c>Namespace.Type</c> in the test assembly, or <c>Namespace.Type, Assembly</c> beside it.</param>
    /// <param name="testAssemblyPath">The test assembly, whose .deps.json finds what the type needs.</param>
    /// <param name="arguments">For a public constructor that takes them. One that takes nothing also serves.</param>
    public static T Create<T>(string typeName, string testAssemblyPath, params object[] arguments)
    {
        UserErrorException Bad(string cause) =>
            new(UserErrorException.BadValue, $"The {typeof(T).Name} '{Words.Safe(typeName)}' {cause}");

        testAssemblyPath = Path.GetFullPath(testAssemblyPath);
        var parts = typeName.Split(',', StringSplitOptions.TrimEntries);
        var path = parts.Length == 1 ? testAssemblyPath : Beside(testAssemblyPath, parts[1]);
        if (!File.Exists(path))
        {
            throw Bad($"cannot be loaded: {Words.Safe(path)} does not exist.");
        }

        try
        {
            var assembly = Contexts.GetOrAdd(testAssemblyPath, root => new(root)).LoadFromAssemblyPath(path);
            var type = Find(assembly, parts[0])
                ?? throw Bad(
                    $"is not in {Words.Safe(Path.GetFileName(path))}. Write Namespace.Type, Namespace.Outer+Nested, or Namespace.Type, Assembly."
                );
            if (!type.IsAssignableTo(typeof(T)) || type.IsAbstract || type.ContainsGenericParameters)
            {
                throw Bad($"is not a concrete class that implements {typeof(T).FullName}.");
            }

            var types = Type.GetTypeArray(arguments);
            var constructor = type.GetConstructor(types)
                ?? type.GetConstructor([])
                ?? throw Bad(
                    $"has no public constructor that takes {(types.Length == 0 ? "" : $"({string.Join(", ", types.Select(argument => argument.Name))}) or ")}nothing."
                );
            return (T)constructor.Invoke(constructor.GetParameters().Length == 0 ? [] : arguments);
        }
        catch (Exception error) when (error is not UserErrorException)
        {
            // An argument may be an address with a password, which the constructor's message may repeat.
            var cause = error.GetBaseException();
            var message = arguments
                .OfType<string>()
                .Where(text => text.Length > 0)
                .Aggregate(cause.Message, SecretUrl.Scrub);
            throw Bad(
                $"{(error is TargetInvocationException ? "threw in its constructor" : "cannot be loaded")}: {cause.GetType().Name}: {Words.Safe(message, 500)}"
            );
        }
    }

    private static Type? Find(Assembly assembly, string name)
    {
        try
        {
            // Without throwOnError, a type whose base is in a missing assembly would pass for a misspelt one.
            return assembly.GetType(name, throwOnError: true);
        }
        catch (Exception error)
            when (error is ArgumentException
                || (error is TypeLoadException missing && name.EndsWith(missing.TypeName, StringComparison.Ordinal))
            )
        {
            return null;
        }
    }

    private static string Beside(string path, string assembly) =>
        Path.Combine(
            Path.GetDirectoryName(path)!,
            assembly.EndsWith(".dll", StringComparison.OrdinalIgnoreCase) ? assembly : assembly + ".dll"
        );

    private sealed class UserContext(string root) : AssemblyLoadContext(Path.GetFileName(root))
    {
        /// <summary>The test library, and the assembly that forwards to it what was compiled before it was signed.</summary>
        private static readonly string[] Shared = [typeof(IRetryHandler).Assembly.GetName().Name!, "ParallelTestSdk"];

        private readonly AssemblyDependencyResolver resolver = new(root);

        protected override Assembly? Load(AssemblyName name)
        {
            // With a second copy, the user's type would implement an interface that is not ours.
            if (Shared.Contains(name.Name))
            {
                return Default.LoadFromAssemblyName(new(name.Name!));
            }

            var path = resolver.ResolveAssemblyToPath(name) ?? Beside(root, name.Name!);
            return File.Exists(path) ? LoadFromAssemblyPath(path) : null;
        }

        protected override nint LoadUnmanagedDll(string name) =>
            resolver.ResolveUnmanagedDllToPath(name) is { } path ? LoadUnmanagedDllFromPath(path) : 0;
    }
}
