using System.Reflection.Metadata;

namespace ParallelTestSdk.Core.Metadata;

/// <summary>Names types in metadata as reflection's <c>FullName</c> names their definitions.</summary>
internal sealed class TypeNames : ICustomAttributeTypeProvider<string>
{
    public static readonly TypeNames Instance = new();

    public static string Of(MetadataReader reader, EntityHandle handle)
    {
        handle = Definition(reader, handle);
        if (handle.Kind == HandleKind.TypeDefinition)
        {
            var type = reader.GetTypeDefinition((TypeDefinitionHandle)handle);
            return Join(reader, type.GetDeclaringType(), type.Namespace, type.Name);
        }

        var reference = reader.GetTypeReference((TypeReferenceHandle)handle);
        var isNested = reference.ResolutionScope.Kind == HandleKind.TypeReference;
        var outer = isNested ? reference.ResolutionScope : default;
        return Join(reader, outer, reference.Namespace, reference.Name);
    }

    public static string WithoutNamespace(MetadataReader reader, EntityHandle handle)
    {
        handle = Definition(reader, handle);
        return reader.GetString(
            handle.Kind == HandleKind.TypeDefinition
                ? reader.GetTypeDefinition((TypeDefinitionHandle)handle).Name
                : reader.GetTypeReference((TypeReferenceHandle)handle).Name
        );
    }

    /// <summary>The generic type behind an instance of it; any other type as it is.</summary>
    public static EntityHandle Definition(MetadataReader reader, EntityHandle handle) =>
        handle.Kind == HandleKind.TypeSpecification ? ReadInstantiation(reader, handle).ReadTypeHandle() : handle;

    /// <summary>The first type argument of a generic instance, if it is a plain class.</summary>
    public static string? FirstArgument(MetadataReader reader, EntityHandle handle)
    {
        if (handle.Kind != HandleKind.TypeSpecification)
        {
            return null;
        }

        var blob = ReadInstantiation(reader, handle);

        // Skip the generic type and the number of its arguments.
        blob.ReadTypeHandle();
        blob.ReadCompressedInteger();
        return blob.ReadSignatureTypeCode() == SignatureTypeCode.TypeHandle ? Of(reader, blob.ReadTypeHandle()) : null;
    }

    /// <summary>Drops the arity and type arguments, which frameworks each spell in their own way.</summary>
    public static string WithoutGenerics(string name)
    {
        if (!name.Contains('`'))
        {
            return name;
        }

        var argumentsStart = name.IndexOf('[');
        var withoutArguments = argumentsStart < 0 ? name : name[..argumentsStart];
        var nestedNames = withoutArguments.Split('+').Select(part => part.Split('`')[0]);
        return string.Join('+', nestedNames);
    }

    /// <summary>Of the characters that reflection escapes in a type's name, F# allows only the comma.</summary>
    public static string EscapeCommas(string name) => name.Replace(",", @"\,", StringComparison.Ordinal);

    // The methods from here to IsSystemType serve the decoder of attribute arguments.

    public string GetPrimitiveType(PrimitiveTypeCode typeCode) => typeCode.ToString();

    public string GetSystemType() => "System.Type";

    public string GetSZArrayType(string elementType) => elementType + "[]";

    public string GetTypeFromDefinition(MetadataReader reader, TypeDefinitionHandle handle, byte rawTypeKind) =>
        Of(reader, handle);

    public string GetTypeFromReference(MetadataReader reader, TypeReferenceHandle handle, byte rawTypeKind) =>
        Of(reader, handle);

    public string GetTypeFromSerializedName(string name) => name?.Split(',')[0] ?? "";

    public PrimitiveTypeCode GetUnderlyingEnumType(string type) => PrimitiveTypeCode.Int32;

    public bool IsSystemType(string type) => type == GetSystemType();

    /// <summary>The signature of a generic instance, positioned at its generic type.</summary>
    private static BlobReader ReadInstantiation(MetadataReader reader, EntityHandle handle)
    {
        var blob = reader.GetBlobReader(reader.GetTypeSpecification((TypeSpecificationHandle)handle).Signature);

        // Skip the codes for "generic instance" and for "class" or "value type".
        blob.ReadSignatureTypeCode();
        blob.ReadSignatureTypeCode();
        return blob;
    }

    private static string Join(MetadataReader reader, EntityHandle outer, StringHandle space, StringHandle name)
    {
        var ownName = EscapeCommas(reader.GetString(name));
        if (!outer.IsNil)
        {
            return $"{Of(reader, outer)}+{ownName}";
        }

        return space.IsNil ? ownName : $"{EscapeCommas(reader.GetString(space))}.{ownName}";
    }
}
