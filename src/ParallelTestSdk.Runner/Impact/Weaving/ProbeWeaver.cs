using Mono.Cecil;
using Mono.Cecil.Cil;

namespace ParallelTestSdk.Runner.Impact.Weaving;

/// <summary>
/// Makes each method set a byte when it starts. It adds no type and no reference to an assembly of ours, so a test that
/// lists either sees what it sees in a plain run.
/// </summary>
internal sealed class ProbeWeaver(ModuleDefinition module)
{
    private TypeSystem Types => module.TypeSystem;

    /// <param name="probesPath">The assembly that maps the file of hits.</param>
    public void Weave(List<MethodDefinition> methods, string probesPath)
    {
        var holder = module.GetType("<Module>");
        var hits = new FieldDefinition("<>hits", FieldAttributes.Assembly | FieldAttributes.Static, Types.IntPtr);
        holder.Fields.Add(hits);
        for (var index = 0; index < methods.Count; index++)
        {
            Prepend(
                methods[index],
                Instruction.Create(OpCodes.Ldsfld, hits),
                Instruction.Create(OpCodes.Ldc_I4, index),
                Instruction.Create(OpCodes.Add),
                Instruction.Create(OpCodes.Ldc_I4_1),
                Instruction.Create(OpCodes.Stind_I1)
            );
        }

        Prepend(
            InitialiserOf(holder),
            [.. GetHits(methods.Count, probesPath), Instruction.Create(OpCodes.Stsfld, hits)]
        );
    }

    private static void Prepend(MethodDefinition method, params Instruction[] instructions)
    {
        for (var index = 0; index < instructions.Length; index++)
        {
            method.Body.Instructions.Insert(index, instructions[index]);
        }
    }

    private static MethodReference Method(
        TypeReference type,
        string name,
        TypeReference result,
        params TypeReference[] parameters
    )
    {
        var method = new MethodReference(name, result, type) { HasThis = true };
        foreach (var parameter in parameters)
        {
            method.Parameters.Add(new ParameterDefinition(parameter));
        }

        return method;
    }

    private MethodDefinition InitialiserOf(TypeDefinition holder)
    {
        if (holder.Methods.FirstOrDefault(method => method.IsConstructor) is { } existing)
        {
            return existing;
        }

        const MethodAttributes Special = MethodAttributes.SpecialName | MethodAttributes.RTSpecialName;
        var created = new MethodDefinition(
            ".cctor",
            MethodAttributes.Private | MethodAttributes.Static | Special,
            Types.Void
        );
        created.Body.Instructions.Add(Instruction.Create(OpCodes.Ret));
        holder.Methods.Add(created);
        return created;
    }

    /// <summary><c>Assembly.UnsafeLoadFrom(path).GetType(…).GetMethod("Of").Invoke(null, [id, count])</c></summary>
    private Instruction[] GetHits(int methods, string probesPath)
    {
        var assembly = CoreType("System.Reflection", "Assembly");
        var type = CoreType("System", "Type");
        var load = Method(assembly, "UnsafeLoadFrom", assembly, Types.String);
        load.HasThis = false;
        var getMethod = Method(type, "GetMethod", CoreType("System.Reflection", "MethodInfo"), Types.String);
        var invoke = Method(
            CoreType("System.Reflection", "MethodBase"),
            "Invoke",
            Types.Object,
            Types.Object,
            new ArrayType(Types.Object)
        );
        return
        [
            Instruction.Create(OpCodes.Ldstr, probesPath),
            Instruction.Create(OpCodes.Call, load),
            Instruction.Create(OpCodes.Ldstr, "ParallelTestSdk.Probes.Hits"),
            Instruction.Create(OpCodes.Callvirt, Method(assembly, "GetType", type, Types.String)),
            Instruction.Create(OpCodes.Ldstr, "Of"),
            Instruction.Create(OpCodes.Callvirt, getMethod),
            Instruction.Create(OpCodes.Ldnull),
            Instruction.Create(OpCodes.Ldc_I4_2),
            Instruction.Create(OpCodes.Newarr, Types.Object),
            Instruction.Create(OpCodes.Dup),
            Instruction.Create(OpCodes.Ldc_I4_0),
            Instruction.Create(OpCodes.Ldstr, module.Mvid.ToString()),
            Instruction.Create(OpCodes.Stelem_Ref),
            Instruction.Create(OpCodes.Dup),
            Instruction.Create(OpCodes.Ldc_I4_1),
            Instruction.Create(OpCodes.Ldc_I4, methods),
            Instruction.Create(OpCodes.Box, Types.Int32),
            Instruction.Create(OpCodes.Stelem_Ref),
            Instruction.Create(OpCodes.Callvirt, invoke),
            Instruction.Create(OpCodes.Unbox_Any, Types.IntPtr),
        ];
    }

    private TypeReference CoreType(string space, string name) => new(space, name, module, Types.CoreLibrary);
}
