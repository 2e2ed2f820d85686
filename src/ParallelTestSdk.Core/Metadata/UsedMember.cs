using System.Reflection.Metadata;

namespace ParallelTestSdk.Core.Metadata;

/// <summary>A method or a field, as an instruction or an attribute names it.</summary>
/// <param name="Type">Its type without type arguments. Nil for an array.</param>
/// <param name="Handle">Its definition, or a reference to it.</param>
internal sealed record UsedMember(EntityHandle Type, string Name, EntityHandle Handle)
{
    public static UsedMember Read(MetadataReader reader, EntityHandle handle)
    {
        switch (handle.Kind)
        {
            case HandleKind.MethodSpecification:
                return Read(reader, reader.GetMethodSpecification((MethodSpecificationHandle)handle).Method);
            case HandleKind.MethodDefinition:
                var method = reader.GetMethodDefinition((MethodDefinitionHandle)handle);
                return new UsedMember(method.GetDeclaringType(), reader.GetString(method.Name), handle);
            case HandleKind.FieldDefinition:
                var field = reader.GetFieldDefinition((FieldDefinitionHandle)handle);
                return new UsedMember(field.GetDeclaringType(), reader.GetString(field.Name), handle);
            default:
                var reference = reader.GetMemberReference((MemberReferenceHandle)handle);
                return new UsedMember(TypeOf(reader, reference.Parent), reader.GetString(reference.Name), handle);
        }
    }

    /// <summary>Reads a type from a signature, and stops after a generic one's name.</summary>
    /// <returns>Nil unless it is a class, an interface or a struct.</returns>
    public static EntityHandle ReadType(ref BlobReader signature) =>
        signature.ReadSignatureTypeCode() switch
        {
            SignatureTypeCode.TypeHandle => signature.ReadTypeHandle(),
            SignatureTypeCode.GenericTypeInstance => ReadType(ref signature),
            _ => default,
        };

    /// <summary>Reads the start of a method's signature, up to its return type.</summary>
    public static int ReadParameterCount(ref BlobReader signature)
    {
        if (signature.ReadSignatureHeader().IsGeneric)
        {
            signature.ReadCompressedInteger();
        }

        return signature.ReadCompressedInteger();
    }

    /// <summary>The milliseconds in one unit of its argument, if it is a method that makes a time span.</summary>
    public double? MillisecondsPerUnit =>
        Name switch
        {
            "FromMilliseconds" => 1,
            "FromSeconds" => 1000,
            "FromMinutes" => 60_000,
            _ => null,
        };

    private static EntityHandle TypeOf(MetadataReader reader, EntityHandle parent)
    {
        if (parent.Kind != HandleKind.TypeSpecification)
        {
            return parent.Kind is HandleKind.TypeDefinition or HandleKind.TypeReference ? parent : default;
        }

        var signature = reader.GetBlobReader(reader.GetTypeSpecification((TypeSpecificationHandle)parent).Signature);
        return ReadType(ref signature);
    }
}
