using System.Reflection;
using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;
using System.Reflection.PortableExecutable;

namespace ParallelTestSdk.MtpBridge.Workers;

/// <summary>
/// Writes an assembly with this one class, which has no constructor:
/// <code>
/// public class XunitFilter : ITestCaseFilter
/// {
///     public Func&lt;object, object, bool&gt; Passes;
///     public bool Filter(string assemblyName, ITestCaseMetadata testCase) => Passes(assemblyName, testCase);
/// }
/// </code>
/// </summary>
internal sealed class FilterAssembly
{
    private const string Name = "ParallelTestSdk.XunitFilter";

    private readonly MetadataBuilder metadata = new();
    private readonly BlobBuilder code = new();

    /// <param name="method">The interface's one method.</param>
    public static void Write(string path, MethodInfo method)
    {
        var image = new FilterAssembly().Build(method);
        using var file = File.Create(path);
        image.WriteContentTo(file);
    }

    private BlobBuilder Build(MethodInfo method)
    {
        var name = metadata.GetOrAddString(Name);
        metadata.AddModule(generation: 0, name, metadata.GetOrAddGuid(Guid.NewGuid()), default, default);
        metadata.AddAssembly(name, new Version(1, 0, 0, 0), default, default, default, AssemblyHashAlgorithm.None);

        var fieldSignature = new BlobBuilder();
        EncodeDelegateType(new BlobEncoder(fieldSignature).FieldSignature());
        var field = metadata.AddFieldDefinition(
            FieldAttributes.Public,
            metadata.GetOrAddString("Passes"),
            metadata.GetOrAddBlob(fieldSignature)
        );
        var filter = AddFilterMethod(method, field);

        // The first type of every module is the one for its global members.
        metadata.AddTypeDefinition(default, default, metadata.GetOrAddString("<Module>"), default, field, filter);
        var type = metadata.AddTypeDefinition(
            TypeAttributes.Public,
            metadata.GetOrAddString("ParallelTestSdk"),
            metadata.GetOrAddString("XunitFilter"),
            Reference(typeof(object)),
            field,
            filter
        );
        metadata.AddInterfaceImplementation(type, Reference(method.DeclaringType!));

        var image = new BlobBuilder();
        var header = PEHeaderBuilder.CreateLibraryHeader();
        new ManagedPEBuilder(header, new MetadataRootBuilder(metadata), code).Serialize(image);
        return image;
    }

    private MethodDefinitionHandle AddFilterMethod(MethodInfo method, FieldDefinitionHandle field)
    {
        var body = new InstructionEncoder(new BlobBuilder());
        body.LoadArgument(0);
        body.OpCode(ILOpCode.Ldfld);
        body.Token(field);
        body.LoadArgument(1);
        body.LoadArgument(2);
        body.OpCode(ILOpCode.Callvirt);
        body.Token(ReferenceInvoke());
        body.OpCode(ILOpCode.Ret);

        var signature = new BlobBuilder();
        new BlobEncoder(signature)
            .MethodSignature(isInstanceMethod: true)
            .Parameters(parameterCount: 2, out var result, out var parameters);
        result.Type().Boolean();
        parameters.AddParameter().Type().String();
        parameters.AddParameter().Type().Type(Reference(method.GetParameters()[1].ParameterType), isValueType: false);

        return metadata.AddMethodDefinition(
            MethodAttributes.Public | MethodAttributes.Virtual | MethodAttributes.NewSlot,
            MethodImplAttributes.IL,
            metadata.GetOrAddString(method.Name),
            metadata.GetOrAddBlob(signature),
            new MethodBodyStreamEncoder(code).AddMethodBody(body),
            MetadataTokens.ParameterHandle(1)
        );
    }

    private MemberReferenceHandle ReferenceInvoke()
    {
        var owner = new BlobBuilder();
        EncodeDelegateType(new BlobEncoder(owner).TypeSpecificationSignature());

        var signature = new BlobBuilder();
        new BlobEncoder(signature)
            .MethodSignature(isInstanceMethod: true)
            .Parameters(parameterCount: 2, out var result, out var parameters);
        result.Type().GenericTypeParameter(2);
        parameters.AddParameter().Type().GenericTypeParameter(0);
        parameters.AddParameter().Type().GenericTypeParameter(1);

        return metadata.AddMemberReference(
            metadata.AddTypeSpecification(metadata.GetOrAddBlob(owner)),
            metadata.GetOrAddString("Invoke"),
            metadata.GetOrAddBlob(signature)
        );
    }

    private void EncodeDelegateType(SignatureTypeEncoder encoder)
    {
        var arguments = encoder.GenericInstantiation(Reference(typeof(Func<,,>)), 3, isValueType: false);
        arguments.AddArgument().Object();
        arguments.AddArgument().Object();
        arguments.AddArgument().Boolean();
    }

    private TypeReferenceHandle Reference(Type type)
    {
        var name = type.Assembly.GetName();
        var assembly = metadata.AddAssemblyReference(
            metadata.GetOrAddString(name.Name!),
            name.Version!,
            culture: default,
            metadata.GetOrAddBlob(name.GetPublicKeyToken() ?? []),
            flags: default,
            hashValue: default
        );
        var space = metadata.GetOrAddString(type.Namespace ?? "");
        return metadata.AddTypeReference(assembly, space, metadata.GetOrAddString(type.Name));
    }
}
