using Mono.Cecil;
using Mono.Cecil.Cil;

namespace ParallelTestSdk.Benchmarks.Mutations;

/// <summary>Changes constants, enums, the defaults of parameters, and the data of array initialisers.</summary>
internal static class ConstantMutations
{
    /// <summary>A smaller number in the code is too common to be taken for a use of a constant.</summary>
    private const int LeastDistinctNumber = 9;

    private const int EnumShift = 64;

    public static IEnumerable<Mutation> Find(Mutant mutant) =>
        [
            .. mutant.AllTypes.SelectMany(type => type.Fields).SelectMany(field => OfField(mutant, field)),
            .. mutant.MethodsWithBodies.SelectMany(method => OfDefaults(mutant, method)),
        ];

    private static IEnumerable<Mutation> OfField(Mutant mutant, FieldDefinition field)
    {
        var module = field.Module;
        var place = $"{field.DeclaringType.FullName}.{field.Name}";
        if (field.DeclaringType.IsEnum && field.Constant is int value)
        {
            // No body changes, so only the enum's names, parsing and reflection show these.
            yield return mutant.Edit(module, "enum value", place, () => field.Constant = value + EnumShift);
            yield return mutant.Edit(module, "enum name", place, () => field.Name += "X");
        }
        else if (field.Constant is int or string)
        {
            yield return mutant.Edit(module, "constant", place, () => ChangeEverywhere(mutant, field));
        }

        foreach (var position in Enumerable.Range(0, field.InitialValue.Length).Where(index => index % 4 == 0))
        {
            yield return mutant.Edit(module, "array data", $"{place}[{position}]", () =>
                field.InitialValue[position]++
            );
        }
    }

    /// <summary>No caller changes, as when the compiler finds none that leaves the argument out.</summary>
    private static IEnumerable<Mutation> OfDefaults(Mutant mutant, MethodDefinition method)
    {
        foreach (var parameter in method.Parameters.Where(parameter => parameter.Constant is int or string))
        {
            var place = $"{method.DeclaringType.FullName}.{NewCode.Signature(method)} {parameter.Name}";
            var other = OtherValue(parameter.Constant);
            yield return mutant.Edit(method.Module, "default value", place, () => parameter.Constant = other);
        }
    }

    private static object OtherValue(object value) =>
        value switch
        {
            int number => number + 1,
            string text => text + "x",
            _ => value,
        };

    /// <summary>The compiler copies a constant's value to each place that uses it.</summary>
    private static void ChangeEverywhere(Mutant mutant, FieldDefinition field)
    {
        var old = field.Constant;
        field.Constant = OtherValue(old);
        if (old is "" or < LeastDistinctNumber)
        {
            return;
        }

        foreach (var method in mutant.MethodsWithBodies)
        {
            foreach (var instruction in method.Body.Instructions)
            {
                if (old.Equals(instruction.Operand as string) || old.Equals(BodyMutations.LoadedNumber(instruction)))
                {
                    instruction.OpCode = old is string ? OpCodes.Ldstr : OpCodes.Ldc_I4;
                    instruction.Operand = field.Constant;
                    mutant.MarkChanged(method.Module);
                }
            }
        }
    }
}
