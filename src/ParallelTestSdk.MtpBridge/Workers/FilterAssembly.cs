using System.Reflection;
using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;

namespace ParallelTestSdk.MtpBridge.Workers;

/// <summary>
/// Builds an assembly with this one class, which has no constructor:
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

    private readonly OneClassAssembly assembly = new();

    /// <param name="method">The interface's one method.</param>
    public byte[] Build(MethodInfo method)
    {
        var signature = new BlobBuilder();
        EncodeDelegateType(new BlobEncoder(signature).FieldSignature());
        var field = assembly.Metadata.AddFieldDefinition(
            FieldAttributes.Public,
            assembly.Metadata.GetOrAddString("Passes"),
            assembly.Metadata.GetOrAddBlob(signature)
        );
        AddFilterMethod(method, field);
        return assembly.Build(Name, Name, typeof(object), contract: method.DeclaringType);
    }

    private void AddFilterMethod(MethodInfo method, FieldDefinitionHandle field)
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
        var testCase = assembly.Reference(method.GetParameters()[1].ParameterType);
        parameters.AddParameter().Type().Type(testCase, isValueType: false);

        const MethodAttributes Attributes =
            MethodAttributes.Public | MethodAttributes.Virtual | MethodAttributes.NewSlot;
        assembly.AddMethod(method.Name, Attributes, signature, body);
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

        var delegateType = assembly.Metadata.AddTypeSpecification(assembly.Metadata.GetOrAddBlob(owner));
        return assembly.Reference(delegateType, "Invoke", signature);
    }

    private void EncodeDelegateType(SignatureTypeEncoder encoder)
    {
        var arguments = encoder.GenericInstantiation(assembly.Reference(typeof(Func<,,>)), 3, isValueType: false);
        arguments.AddArgument().Object();
        arguments.AddArgument().Object();
        arguments.AddArgument().Boolean();
    }
}
