using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;
using System.Reflection.PortableExecutable;
using ParallelTestSdk.Core.Metadata;

namespace ParallelTestSdk.Runner.Mtp;

/// <summary>Under MTP the test assembly is the program, so some of the user's code may run as soon as a host starts.</summary>
internal static class StartupCode
{
    private static readonly string[] Frameworks = ["TUnit.", "Xunit.", "Microsoft."];

    /// <summary>Whether the assembly has a <c>Main</c> or a module initialiser that no framework generated.</summary>
    public static bool IsUsers(string assemblyPath)
    {
        using var file = new PEReader(File.OpenRead(assemblyPath), PEStreamOptions.PrefetchMetadata);
        var reader = file.GetMetadataReader();
        string TypeOf(EntityHandle method) =>
            TypeNames.Of(reader, reader.GetMethodDefinition((MethodDefinitionHandle)method).GetDeclaringType());

        var main = MetadataTokens.EntityHandle(file.PEHeaders.CorHeader!.EntryPointTokenOrRelativeVirtualAddress);
        if (main.Kind != HandleKind.MethodDefinition || !TypeOf(main).EndsWith("EntryPoint", StringComparison.Ordinal))
        {
            return true;
        }

        var initializers = reader
            .MemberReferences.Where(handle =>
                reader.GetMemberReference(handle).Parent is { Kind: HandleKind.TypeReference } type
                && reader.StringComparer.Equals(
                    reader.GetTypeReference((TypeReferenceHandle)type).Name,
                    "ModuleInitializerAttribute"
                )
            )
            .Select(handle => (EntityHandle)handle)
            .ToList();
        return initializers.Count > 0
            && reader
                .CustomAttributes.Select(reader.GetCustomAttribute)
                .Where(attribute =>
                    attribute.Parent.Kind == HandleKind.MethodDefinition && initializers.Contains(attribute.Constructor)
                )
                .Any(attribute =>
                    TypeOf(attribute.Parent) is var type
                    && !Array.Exists(Frameworks, prefix => type.StartsWith(prefix, StringComparison.Ordinal))
                );
    }
}
