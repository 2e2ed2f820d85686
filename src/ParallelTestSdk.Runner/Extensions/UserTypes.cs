using System.Collections.Concurrent;
using System.Reflection;
using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Runner.Extensions;

/// <summary>Loads and makes a user's retry handler or store.</summary>
internal static class UserTypes
{
    private const int MaxMessageLength = 500;

    private static readonly ConcurrentDictionary<string, UserLoadContext> ContextsByTestAssembly = new();

    /// <param name="typeName">
    /// <c>Namespace.Type</c> in the test assembly, or <c>Namespace.Type, Assembly</c> beside it.
    /// </param>
    /// <param name="testAssemblyPath">The test assembly, whose .deps.json finds what the type needs.</param>
    /// <param name="arguments">For a public constructor that takes them. One that takes nothing also serves.</param>
    public static T Create<T>(string typeName, string testAssemblyPath, params object[] arguments)
    {
        testAssemblyPath = Path.GetFullPath(testAssemblyPath);
        var parts = typeName.Split(',', StringSplitOptions.TrimEntries);
        var path = parts.Length == 1 ? testAssemblyPath : UserLoadContext.PathBeside(testAssemblyPath, parts[1]);
        if (!File.Exists(path))
        {
            throw BadType<T>(typeName, $"cannot be loaded: {Words.Safe(path)} does not exist.");
        }

        try
        {
            if (DiagnosticLog.IsOn)
            {
                DiagnosticLog.Write($"loading the {typeof(T).Name} {parts[0]} from {path}");
            }

            var context = ContextsByTestAssembly.GetOrAdd(testAssemblyPath, key => new UserLoadContext(key));
            var type = Find(context.LoadFromAssemblyPath(path), parts[0]);
            if (type is null)
            {
                throw BadType<T>(
                    typeName,
                    $"is not in {Words.Safe(Path.GetFileName(path))}. "
                        + "Write Namespace.Type, Namespace.Outer+Nested, or Namespace.Type, Assembly."
                );
            }

            return Construct<T>(type, typeName, arguments);
        }
        catch (Exception error) when (error is not UserErrorException)
        {
            throw BadType<T>(typeName, DescribeFailure(error, arguments));
        }
    }

    private static T Construct<T>(Type type, string typeName, object[] arguments)
    {
        if (!type.IsAssignableTo(typeof(T)) || type.IsAbstract || type.ContainsGenericParameters)
        {
            throw BadType<T>(typeName, $"is not a concrete class that implements {typeof(T).FullName}.");
        }

        var argumentTypes = Type.GetTypeArray(arguments);
        if (type.GetConstructor(argumentTypes) is { } withArguments)
        {
            return (T)withArguments.Invoke(arguments);
        }

        if (type.GetConstructor([]) is { } withoutArguments)
        {
            return (T)withoutArguments.Invoke([]);
        }

        var typeNames = string.Join(", ", argumentTypes.Select(argumentType => argumentType.Name));
        var accepted = argumentTypes.Length == 0 ? "nothing" : $"({typeNames}) or nothing";
        throw BadType<T>(typeName, $"has no public constructor that takes {accepted}.");
    }

    private static string DescribeFailure(Exception error, object[] arguments)
    {
        // An argument may be an address with a password, which the constructor's message may repeat.
        var cause = error.GetBaseException();
        var message = cause.Message;
        foreach (var argument in arguments)
        {
            if (argument is string { Length: > 0 } address)
            {
                message = SecretUrl.Scrub(message, address);
            }
        }

        var what = error is TargetInvocationException ? "threw in its constructor" : "cannot be loaded";
        return $"{what}: {cause.GetType().Name}: {Words.Safe(message, MaxMessageLength)}";
    }

    private static UserErrorException BadType<T>(string typeName, string cause) =>
        new(UserErrorException.BadValue, $"The {typeof(T).Name} '{Words.Safe(typeName)}' {cause}");

    private static Type? Find(Assembly assembly, string name)
    {
        try
        {
            // Without throwOnError, a type whose base is in a missing assembly would pass for a misspelt one.
            return assembly.GetType(name, throwOnError: true);
        }
        catch (Exception error) when (IsNotFound(error, name))
        {
            // The caller tells the user that there is no such type.
            DiagnosticLog.Swallowed(error);
            return null;
        }
    }

    /// <summary>Whether the name is malformed, or the missing type is this one and not one that it needs.</summary>
    private static bool IsNotFound(Exception error, string name) =>
        error is ArgumentException
        || (error is TypeLoadException missing && name.EndsWith(missing.TypeName, StringComparison.Ordinal));
}
