using System.Reflection;
using System.Reflection.Emit;

namespace ParallelTestSdk.MtpBridge.Wire;

/// <summary>A host's exception in the front. It is public only so that a type of the original's name, which reporters print, can derive from it.</summary>
public class RelayedException : Exception
{
    private const int MostNested = 32;

    private static readonly Dictionary<string, Type> Namesakes = [];

    public RelayedException(Exception? inner)
        : base(null, inner) { }

    public override string Message => Text;

    public override string? StackTrace => Trace;

    private string Text { get; set; } = "";

    private string? Trace { get; set; }

    public override string ToString() =>
        $"{GetType().FullName}: {Message}{(InnerException is null ? "" : $" ---> {InnerException}")}{(Trace is null ? "" : $"\n{Trace}")}";

    internal static Exception Saying(string message) => new RelayedException(null) { Text = message };

    internal static void Write(BinaryWriter writer, Exception error, int depth = 0)
    {
        var inner =
            depth == MostNested ? []
            : error is AggregateException several ? [.. several.InnerExceptions]
            : error.InnerException is { } one ? [one]
            : Array.Empty<Exception>();
        writer.Write(inner.Length);
        Array.ForEach(inner, each => Write(writer, each, depth + 1));

        // MTP shows these two as the sides of a failed comparison.
        writer.WriteTexts([
            error.GetType().FullName!,
            error.Message,
            error.StackTrace ?? "",
            error.Data["assert.expected"] as string ?? "",
            error.Data["assert.actual"] as string ?? "",
        ]);
    }

    internal static Exception Read(BinaryReader reader)
    {
        Exception[] inner = [.. Enumerable.Range(0, reader.ReadInt32()).Select(_ => Read(reader))];
        var texts = reader.ReadTexts();
        var error = (RelayedException)
            Activator.CreateInstance(
                Namesake(texts[0]),
                [inner.Length > 1 ? new AggregateException(inner) : inner.FirstOrDefault()]
            )!;
        (error.Text, error.Trace) = (texts[1], texts[2].Length > 0 ? texts[2] : null);
        if (texts[3].Length + texts[4].Length > 0)
        {
            (error.Data["assert.expected"], error.Data["assert.actual"]) = (texts[3], texts[4]);
        }

        return error;
    }

    private static Type Namesake(string name)
    {
        // A project that is set to be compiled ahead of time turns this off in its tests too.
        if (!System.Runtime.CompilerServices.RuntimeFeature.IsDynamicCodeSupported)
        {
            return typeof(RelayedException);
        }

        if (!Namesakes.TryGetValue(name, out var made))
        {
            var module = AssemblyBuilder
                .DefineDynamicAssembly(new("ParallelTestSdk.Relayed"), AssemblyBuilderAccess.Run)
                .DefineDynamicModule("Relayed");
            var type = module.DefineType(
                name.Split('[')[0].Replace('+', '.'),
                TypeAttributes.Public,
                typeof(RelayedException)
            );
            var code = type.DefineConstructor(MethodAttributes.Public, CallingConventions.Standard, [typeof(Exception)])
                .GetILGenerator();
            code.Emit(OpCodes.Ldarg_0);
            code.Emit(OpCodes.Ldarg_1);
            code.Emit(OpCodes.Call, typeof(RelayedException).GetConstructor([typeof(Exception)])!);
            code.Emit(OpCodes.Ret);
            Namesakes[name] = made = type.CreateType();
        }

        return made;
    }
}
