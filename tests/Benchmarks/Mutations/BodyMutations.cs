using Mono.Cecil;
using Mono.Cecil.Cil;

namespace ParallelTestSdk.Benchmarks.Mutations;

/// <summary>Changes one instruction of a method, a lambda or a state machine, or makes the method throw.</summary>
internal static class BodyMutations
{
    private static readonly (OpCode, OpCode)[] OppositePairs =
    [
        (OpCodes.Add, OpCodes.Sub),
        (OpCodes.Mul, OpCodes.Div),
        (OpCodes.Clt, OpCodes.Cgt),
        (OpCodes.Brtrue, OpCodes.Brfalse),
        (OpCodes.Brtrue_S, OpCodes.Brfalse_S),
        (OpCodes.Beq_S, OpCodes.Bne_Un_S),
        (OpCodes.Blt_S, OpCodes.Bge_S),
        (OpCodes.Bgt_S, OpCodes.Ble_S),
    ];

    public static IEnumerable<Mutation> Find(Mutant mutant)
    {
        foreach (var method in mutant.MethodsWithBodies)
        {
            var module = method.Module;
            var place = $"{method.DeclaringType.FullName}.{NewCode.Signature(method)}";

            // Tests are most of a suite's code, but a change of one is the easy case.
            var isTestCode = module.FileName == mutant.Project.TargetPath;
            if (!isTestCode)
            {
                yield return mutant.Edit(module, "throw", place, () => NewCode.ThrowAtEntry(method, module));
            }

            foreach (var instruction in method.Body.Instructions)
            {
                if (EditOf(instruction) is var (variety, apply))
                {
                    var name = isTestCode ? "test code" : variety;
                    yield return mutant.Edit(module, name, $"{place} at IL_{instruction.Offset:x4}", apply);
                }
            }
        }
    }

    /// <summary>The number that an instruction loads, in any of its short forms.</summary>
    public static int? LoadedNumber(Instruction instruction) =>
        instruction.OpCode.Code switch
        {
            Code.Ldc_I4 => (int)instruction.Operand,
            Code.Ldc_I4_S => (sbyte)instruction.Operand,
            >= Code.Ldc_I4_M1 and <= Code.Ldc_I4_8 => instruction.OpCode.Code - Code.Ldc_I4_0,
            _ => null,
        };

    private static (string Variety, Action Apply)? EditOf(Instruction instruction)
    {
        if (LoadedNumber(instruction) is { } number)
        {
            return ("other number", () => (instruction.OpCode, instruction.Operand) = (OpCodes.Ldc_I4, number ^ 1));
        }

        if (OppositeOf(instruction.OpCode) is { } opposite)
        {
            return ("opposite operator", () => instruction.OpCode = opposite);
        }

        return instruction.Operand switch
        {
            string text => ("other string", () => instruction.Operand = text + "x"),
            MethodDefinition called when Alike(called) is { } other => ("other call", () =>
                instruction.Operand = other
            ),
            FieldDefinition used when Alike(used) is { } other => ("other field", () => instruction.Operand = other),
            _ => null,
        };
    }

    private static OpCode? OppositeOf(OpCode code)
    {
        foreach (var (one, other) in OppositePairs)
        {
            if (code == one || code == other)
            {
                return code == one ? other : one;
            }
        }

        return null;
    }

    private static MethodDefinition? Alike(MethodDefinition method) =>
        method.DeclaringType.Methods.FirstOrDefault(other =>
            other != method && other.Attributes == method.Attributes && Types(other).SequenceEqual(Types(method))
        );

    private static FieldDefinition? Alike(FieldDefinition field) =>
        field.DeclaringType.Fields.FirstOrDefault(other =>
            other != field
            && other.Attributes == field.Attributes
            && other.FieldType.FullName == field.FieldType.FullName
        );

    private static IEnumerable<string> Types(MethodDefinition method) =>
        method.Parameters.Select(parameter => parameter.ParameterType.FullName).Append(method.ReturnType.FullName);
}
