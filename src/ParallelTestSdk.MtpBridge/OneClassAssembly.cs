using System.Reflection;
using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;
using System.Reflection.PortableExecutable;

namespace ParallelTestSdk.MtpBridge;

/// <summary>
/// Builds the image of an assembly with one public class. Unlike Reflection.Emit this needs no dynamic code, which
/// <c>PublishAot</c> turns off in a project's tests too. All fields and methods that are added belong to the class.
/// </summary>
internal sealed class OneClassAssembly
{
    private readonly BlobBuilder code = new();

    public MetadataBuilder Metadata { get; } = new();

    public void AddMethod(string name, MethodAttributes attributes, BlobBuilder signature, InstructionEncoder body) =>
        Metadata.AddMethodDefinition(
            attributes,
            MethodImplAttributes.IL,
            Metadata.GetOrAddString(name),
            Metadata.GetOrAddBlob(signature),
            new MethodBodyStreamEncoder(code).AddMethodBody(body),
            MetadataTokens.ParameterHandle(1)
        );

    public MemberReferenceHandle Reference(EntityHandle owner, string method, BlobBuilder signature) =>
        Metadata.AddMemberReference(owner, Metadata.GetOrAddString(method), Metadata.GetOrAddBlob(signature));

    public TypeReferenceHandle Reference(Type type)
    {
        var name = type.Assembly.GetName();
        var assembly = Metadata.AddAssemblyReference(
            Metadata.GetOrAddString(name.Name!),
            name.Version!,
            culture: default,
            Metadata.GetOrAddBlob(name.GetPublicKeyToken() ?? []),
            flags: default,
            hashValue: default
        );
        var space = Metadata.GetOrAddString(type.Namespace ?? "");
        return Metadata.AddTypeReference(assembly, space, Metadata.GetOrAddString(type.Name));
    }

    /// <param name="className">With its namespace.</param>
    public byte[] Build(string assemblyName, string className, Type baseType, Type? contract = null)
    {
        var name = Metadata.GetOrAddString(assemblyName);
        Metadata.AddModule(generation: 0, name, Metadata.GetOrAddGuid(Guid.NewGuid()), default, default);
        Metadata.AddAssembly(name, new Version(1, 0, 0, 0), default, default, default, AssemblyHashAlgorithm.None);

        // The first type of every module is the one for its global members.
        AddType("<Module>", attributes: default, baseType: default);
        var type = AddType(className, TypeAttributes.Public, Reference(baseType));
        if (contract is not null)
        {
            Metadata.AddInterfaceImplementation(type, Reference(contract));
        }

        var image = new BlobBuilder();
        var header = PEHeaderBuilder.CreateLibraryHeader();
        new ManagedPEBuilder(header, new MetadataRootBuilder(Metadata), code).Serialize(image);
        return image.ToArray();
    }

    private TypeDefinitionHandle AddType(string fullName, TypeAttributes attributes, EntityHandle baseType)
    {
        var lastDot = fullName.LastIndexOf('.');
        return Metadata.AddTypeDefinition(
            attributes,
            Metadata.GetOrAddString(fullName[..Math.Max(lastDot, 0)]),
            Metadata.GetOrAddString(fullName[(lastDot + 1)..]),
            baseType,
            MetadataTokens.FieldDefinitionHandle(1),
            MetadataTokens.MethodDefinitionHandle(1)
        );
    }
}
