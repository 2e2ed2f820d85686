using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;
using System.Reflection.PortableExecutable;
using ParallelTestSdk.Core.Metadata;

namespace ParallelTestSdk.Runner.Mtp;

/// <summary>
/// Under MTP the test assembly is the program, so some of the user's code may run as soon as a host starts.
/// </summary>
internal static class StartupCode
{
    private static readonly string[] FrameworkNamespaces = ["TUnit.", "Xunit.", "Microsoft."];

    /// <summary>Whether the assembly has a <c>Main</c> or a module initialiser that no framework generated.</summary>
    public static bool HasUserCode(string assemblyPath)
    {
        using var file = new PEReader(File.OpenRead(assemblyPath), PEStreamOptions.PrefetchMetadata);
        var reader = file.GetMetadataReader();
        var main = MetadataTokens.EntityHandle(file.PEHeaders.CorHeader!.EntryPointTokenOrRelativeVirtualAddress);
        return !IsGeneratedMain(reader, main) || HasUserModuleInitializer(reader);
    }

    private static bool IsGeneratedMain(MetadataReader reader, EntityHandle main) =>
        main.Kind == HandleKind.MethodDefinition
        && DeclaringTypeName(reader, main).EndsWith("EntryPoint", StringComparison.Ordinal);

    private static bool HasUserModuleInitializer(MetadataReader reader)
    {
        var constructors = ModuleInitializerConstructors(reader);
        if (constructors.Count == 0)
        {
            return false;
        }

        foreach (var handle in reader.CustomAttributes)
        {
            var attribute = reader.GetCustomAttribute(handle);
            var marksInitializer =
                attribute.Parent.Kind == HandleKind.MethodDefinition && constructors.Contains(attribute.Constructor);
            if (marksInitializer && !IsFrameworkType(DeclaringTypeName(reader, attribute.Parent)))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>The assembly's references to a constructor of <c>ModuleInitializerAttribute</c>.</summary>
    private static List<EntityHandle> ModuleInitializerConstructors(MetadataReader reader)
    {
        var constructors = new List<EntityHandle>();
        foreach (var member in reader.MemberReferences)
        {
            var type = reader.GetMemberReference(member).Parent;
            if (type.Kind != HandleKind.TypeReference)
            {
                continue;
            }

            var typeName = reader.GetTypeReference((TypeReferenceHandle)type).Name;
            if (reader.StringComparer.Equals(typeName, "ModuleInitializerAttribute"))
            {
                constructors.Add(member);
            }
        }

        return constructors;
    }

    private static bool IsFrameworkType(string typeName) =>
        Array.Exists(FrameworkNamespaces, prefix => typeName.StartsWith(prefix, StringComparison.Ordinal));

    private static string DeclaringTypeName(MetadataReader reader, EntityHandle method) =>
        TypeNames.Of(reader, reader.GetMethodDefinition((MethodDefinitionHandle)method).GetDeclaringType());
}
