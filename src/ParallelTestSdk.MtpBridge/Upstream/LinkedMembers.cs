using System.Reflection;
using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;
using System.Reflection.PortableExecutable;

namespace ParallelTestSdk.MtpBridge.Upstream;

/// <summary>
/// The types and members of MTP that the bridge is compiled against. Some are experimental, and the runtime would miss
/// one only in the middle of a run. The bridge's own metadata lists them all.
/// </summary>
internal static class LinkedMembers
{
    public static void Check()
    {
        var bridge = typeof(LinkedMembers).Assembly;
        using var image = new PEReader(File.OpenRead(bridge.Location));
        var metadata = image.GetMetadataReader();
        var platformTypes = CheckTypes(metadata, bridge.ManifestModule);
        foreach (var handle in metadata.MemberReferences)
        {
            var member = metadata.GetMemberReference(handle);
            if (
                member.Parent.Kind == HandleKind.TypeReference
                && platformTypes[MetadataTokens.GetRowNumber(member.Parent)] is { } owner
                && !IsUsable(bridge.ManifestModule, handle)
            )
            {
                throw new MissingUpstreamException(owner.Assembly, $"{owner.Name}.{metadata.GetString(member.Name)}");
            }
        }

        // This fails if one of MTP's interfaces has a new member, which our types do not implement.
        _ = bridge.GetTypes();
    }

    /// <returns>MTP's types by the rows of their references, with null for any other type.</returns>
    private static Type?[] CheckTypes(MetadataReader metadata, Module bridge)
    {
        var types = new Type?[metadata.TypeReferences.Count + 1];
        foreach (var handle in metadata.TypeReferences)
        {
            var reference = metadata.GetTypeReference(handle);
            if (!metadata.StringComparer.StartsWith(reference.Namespace, "Microsoft.Testing."))
            {
                continue;
            }

            if (TryResolve(bridge, handle) is not { IsVisible: true } type)
            {
                var library = metadata.GetAssemblyReference((AssemblyReferenceHandle)reference.ResolutionScope);
                var assembly = Assembly.Load(metadata.GetString(library.Name));
                throw new MissingUpstreamException(assembly, metadata.GetString(reference.Name));
            }

            types[MetadataTokens.GetRowNumber(handle)] = type;
        }

        return types;
    }

    private static Type? TryResolve(Module bridge, TypeReferenceHandle handle)
    {
        try
        {
            return bridge.ResolveType(MetadataTokens.GetToken(handle));
        }
        catch (TypeLoadException)
        {
            // This is how the runtime says that the type is missing.
            return null;
        }
    }

    private static bool IsUsable(Module bridge, MemberReferenceHandle handle)
    {
        try
        {
            var member = bridge.ResolveMember(MetadataTokens.GetToken(handle));
            return member is MethodBase { IsPublic: true } or FieldInfo { IsPublic: true };
        }
        catch (MissingMemberException)
        {
            // This is how the runtime says that the member is missing.
            return false;
        }
    }
}
