using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Core.Metadata;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Quarantine;

namespace ParallelTestSdk.Runner.Quarantine;

/// <summary>Fills a <see cref="QuarantineScope"/> from a project's files, which are read only on demand.</summary>
internal static class QuarantineScopes
{
    public static QuarantineScope Of(RunConfig config, QuarantineOptions options, Inventory inventory, bool filtered)
    {
        var classesByMethod = new Lazy<ILookup<string, string>?>(() => ReadClassesByMethod(config.TargetPath));
        return new QuarantineScope(inventory)
        {
            IsFiltered = filtered,
            HasManyFrameworks = config.HasManyFrameworks,
            MayBeShared = () => MayBeShared(config, options),
            HasNamesake = test => HasNamesake(test, classesByMethod.Value),
        };
    }

    /// <summary>It does not depend on the command, so a project has one verdict alone and in its solution.</summary>
    private static bool MayBeShared(RunConfig config, QuarantineOptions options)
    {
        if (options.Kind != QuarantineStoreKind.File)
        {
            return true;
        }

        var projectFolder = config.ProjectFolder + Path.DirectorySeparatorChar;
        var isInProject = options.Location.StartsWith(projectFolder, StringComparison.Ordinal);
        return !isInProject && OtherTestProjects.Exist(config.ProjectPath);
    }

    private static bool HasNamesake(TestEntry test, ILookup<string, string>? classesByMethod)
    {
        var method = TestNames.MethodWithoutClass(test.Class, test.Method);
        return classesByMethod is null || classesByMethod[method].Any(className => className != test.Class);
    }

    /// <summary>Any method with an attribute may be a test, also in each class that inherits it.</summary>
    /// <returns>Null if the assembly cannot be read.</returns>
    private static ILookup<string, string>? ReadClassesByMethod(string assemblyPath)
    {
        try
        {
            using var assembly = new AssemblyMetadata(assemblyPath);
            var methods =
                from type in assembly.Types
                let chain = assembly.InheritanceChain(type)
                where !chain[0].IsAbstract
                from method in chain.SelectMany(shape => shape.Methods)
                where method.Attributes.Count > 0
                select (method.Name, Class: TypeNames.WithoutGenerics(type));
            return methods.ToLookup(method => method.Name, method => method.Class);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or BadImageFormatException)
        {
            DiagnosticLog.Swallowed(error);
            return null;
        }
    }
}
