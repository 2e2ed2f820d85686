using System.Reflection;
using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;
using ParallelTestSdk.Core.Mtp;

namespace ParallelTestSdk.MtpBridge;

/// <summary>
/// A host's exception, rebuilt in the front. Reporters print an exception's type, so a subclass with the original's
/// name is generated. This class is public only so that those subclasses can derive from it.
/// </summary>
public class RelayedException : Exception
{
    private const int MaxDepth = 32;

    // MTP shows these two entries of an exception's data as the sides of a failed comparison.
    private const string ExpectedKey = "assert.expected";
    private const string ActualKey = "assert.actual";

    private static readonly Dictionary<string, Type> SubclassesByName = [];

    private string message = "";
    private string? stackTrace;

    public RelayedException(Exception? inner)
        : base(null, inner) { }

    public override string Message => message;

    public override string? StackTrace => stackTrace;

    public override string ToString()
    {
        var inner = InnerException is null ? "" : $" ---> {InnerException}";
        var trace = stackTrace is null ? "" : $"\n{stackTrace}";
        return $"{GetType().FullName}: {Message}{inner}{trace}";
    }

    internal static Exception WithMessage(string message) => new RelayedException(inner: null) { message = message };

    internal static void Write(BinaryWriter writer, Exception error, int depth = 0)
    {
        var innerErrors = depth == MaxDepth ? [] : InnerErrorsOf(error);
        writer.Write(innerErrors.Length);
        foreach (var inner in innerErrors)
        {
            Write(writer, inner, depth + 1);
        }

        writer.WriteTexts([
            error.GetType().FullName,
            error.Message,
            error.StackTrace,
            error.Data[ExpectedKey] as string,
            error.Data[ActualKey] as string,
        ]);
    }

    internal static Exception Read(BinaryReader reader)
    {
        var innerErrors = new Exception[reader.ReadInt32()];
        for (var index = 0; index < innerErrors.Length; index++)
        {
            innerErrors[index] = Read(reader);
        }

        var texts = reader.ReadTexts();
        var typeName = texts[0];
        var message = texts[1];
        var stackTrace = texts[2];
        var expected = texts[3];
        var actual = texts[4];

        var inner = innerErrors.Length > 1 ? new AggregateException(innerErrors) : innerErrors.FirstOrDefault();
        var error = (RelayedException)Activator.CreateInstance(SubclassNamed(typeName), [inner])!;
        error.message = message;
        error.stackTrace = stackTrace.Length > 0 ? stackTrace : null;
        if (expected.Length > 0 || actual.Length > 0)
        {
            error.Data[ExpectedKey] = expected;
            error.Data[ActualKey] = actual;
        }

        return error;
    }

    private static Exception[] InnerErrorsOf(Exception error) =>
        error switch
        {
            AggregateException aggregate => [.. aggregate.InnerExceptions],
            { InnerException: { } inner } => [inner],
            _ => [],
        };

    private static Type SubclassNamed(string name)
    {
        if (!SubclassesByName.TryGetValue(name, out var subclass))
        {
            subclass = GenerateSubclass(name);
            SubclassesByName[name] = subclass;
        }

        return subclass;
    }

    private static Type GenerateSubclass(string name)
    {
        var assembly = new OneClassAssembly();
        var signature = new BlobBuilder();
        new BlobEncoder(signature)
            .MethodSignature(isInstanceMethod: true)
            .Parameters(parameterCount: 1, out var result, out var parameters);
        result.Void();
        parameters.AddParameter().Type().Type(assembly.Reference(typeof(Exception)), isValueType: false);

        // Its constructor only passes the inner exception on to ours.
        var constructor = ConstructorInfo.ConstructorName;
        var body = new InstructionEncoder(new BlobBuilder());
        body.LoadArgument(0);
        body.LoadArgument(1);
        body.Call(assembly.Reference(assembly.Reference(typeof(RelayedException)), constructor, signature));
        body.OpCode(ILOpCode.Ret);
        const MethodAttributes Special = MethodAttributes.SpecialName | MethodAttributes.RTSpecialName;
        assembly.AddMethod(constructor, MethodAttributes.Public | Special, signature, body);

        // The subclass is neither generic nor nested, whatever the original was.
        var plainName = name.Split('[')[0].Replace('+', '.');
        return Assembly.Load(assembly.Build("ParallelTestSdk.Relayed", plainName, typeof(RelayedException))).GetTypes()[
            0
        ];
    }
}
