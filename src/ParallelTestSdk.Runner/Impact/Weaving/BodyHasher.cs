using Mono.Cecil;
using Mono.Cecil.Cil;
using ParallelTestSdk.Core.Impact;

namespace ParallelTestSdk.Runner.Impact.Weaving;

/// <summary>
/// Hashes a method together with its lambdas and state machines. Those need no probes, since they run only after the
/// method itself has.
/// </summary>
internal static class BodyHasher
{
    public static CodePart Hash(MethodDefinition method, ModuleFacts module)
    {
        var text = new PartText(module);
        text.Use(method.DeclaringType);
        text.AddSignature(method);
        AddBody(text, method.Body);
        while (text.Generated.TryDequeue(out var generated))
        {
            AddDefinition(text, generated);
        }

        var parameters = method.Parameters.Select(parameter => ShortName(parameter.ParameterType));
        var type = module.NameOf(method.DeclaringType);
        return text.ToPart($"{CodePart.MethodPrefix}{type}.{method.Name}({string.Join(", ", parameters)})");
    }

    private static string ShortName(TypeReference type) =>
        type is GenericInstanceType instance
            ? $"{instance.Name.Split('`')[0]}<{string.Join(", ", instance.GenericArguments.Select(ShortName))}>"
            : type.Name;

    private static void AddDefinition(PartText text, IMemberDefinition generated)
    {
        switch (generated)
        {
            case TypeDefinition type:
                AddGeneratedType(text, type);
                break;
            case FieldDefinition field:
                text.Add(GeneratedNames.Stem(field.Name));
                ShapeHasher.AddFieldShape(text, field);
                break;
            case MethodDefinition method:
                text.Module.Folded.Add(method);
                text.Add(GeneratedNames.Stem(method.Name));
                ShapeHasher.AddMethodShape(text, method);
                if (method.HasBody)
                {
                    AddBody(text, method.Body);
                }

                break;
        }
    }

    /// <summary>
    /// All of a type's lambdas may share one generated type. So only what can run without being named is added here.
    /// </summary>
    private static void AddGeneratedType(PartText text, TypeDefinition type)
    {
        text.AddType(type.BaseType);
        text.Add(type.ClassSize);
        foreach (var implemented in type.Interfaces)
        {
            text.AddType(implemented.InterfaceType);
        }

        foreach (var method in type.Methods)
        {
            if (method.IsConstructor || (!method.IsStatic && !GeneratedNames.IsGenerated(method)))
            {
                text.AddNumber(method);
            }
        }
    }

    private static void AddBody(PartText text, MethodBody body)
    {
        // Some snapshot libraries take the test's file from a stack frame.
        if (text.Module.HasTests && body.Method.DebugInformation.SequencePoints.FirstOrDefault() is { } first)
        {
            text.AddValue(first.Document.Url);
        }

        text.Add(body.InitLocals ? 1 : 0);
        foreach (var variable in body.Variables)
        {
            text.AddType(variable.VariableType);
        }

        foreach (var instruction in body.Instructions)
        {
            text.Add(instruction.OpCode.Value);
            AddOperand(text, instruction.Operand);
            if (instruction.OpCode == OpCodes.Ldtoken)
            {
                text.UseTestsOf(instruction.Operand as TypeReference);
            }
        }

        foreach (var handler in body.ExceptionHandlers)
        {
            text.Add((long)handler.HandlerType);
            text.AddType(handler.CatchType);
            Instruction?[] bounds =
            [
                handler.TryStart,
                handler.TryEnd,
                handler.FilterStart,
                handler.HandlerStart,
                handler.HandlerEnd,
            ];
            Array.ForEach(bounds, bound => text.Add(bound?.Offset ?? -1));
        }
    }

    private static void AddOperand(PartText text, object? operand)
    {
        switch (operand)
        {
            case null:
                break;
            case Instruction target:
                text.Add(target.Offset);
                break;
            case Instruction[] targets:
                text.Add(targets.Length);
                Array.ForEach(targets, target => text.Add(target.Offset));
                break;
            case VariableDefinition variable:
                text.Add(variable.Index);
                break;
            case ParameterDefinition parameter:
                text.Add(parameter.Index);
                break;
            case MethodReference method:
                text.AddMethod(method);
                text.Reach |= Reaches.OfCall(method);
                break;
            case FieldReference field:
                text.AddField(field);
                break;
            case TypeReference type:
                text.AddType(type);
                break;
            case CallSite site:
                text.AddSignature(site);
                break;
            case string literal:
                text.AddValue(literal);
                text.Reach |= Reaches.OfLiteral(literal);
                break;
            default:
                text.AddValue(operand);
                break;
        }
    }
}
