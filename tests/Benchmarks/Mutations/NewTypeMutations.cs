using Mono.Cecil;
using Mono.Cecil.Cil;

namespace ParallelTestSdk.Benchmarks.Mutations;

/// <summary>Adds a class that no code names, so that only scanning or a test framework can find it.</summary>
internal static class NewTypeMutations
{
    public static IEnumerable<Mutation> Find(Mutant mutant)
    {
        var models = mutant.WrittenTypes.Where(type => type is { IsPublic: true, IsSealed: false });
        foreach (var model in models.Where(CanDerive))
        {
            yield return mutant.Edit(model.Module, VarietyOf(model, mutant), model.FullName, () => Derive(model));
        }
    }

    private static string VarietyOf(TypeDefinition model, Mutant mutant)
    {
        if (model.IsInterface)
        {
            return "new implementation";
        }

        return model.Module.FileName == mutant.Project.TargetPath ? "new subclass in the tests" : "new subclass";
    }

    private static bool CanDerive(TypeDefinition model)
    {
        if (model.HasGenericParameters || !AbstractMethods(model).All(NewCode.CanOverride))
        {
            return false;
        }

        return model.IsInterface ? !model.HasInterfaces : model.Methods.Any(IsDefaultConstructor);
    }

    private static bool IsDefaultConstructor(MethodDefinition method) =>
        method is { IsConstructor: true, IsStatic: false, IsPrivate: false, HasParameters: false };

    private static IEnumerable<MethodDefinition> AbstractMethods(TypeDefinition model) =>
        NewCode
            .WithBaseTypes(model)
            .SelectMany(type => type.Methods)
            .DistinctBy(NewCode.Signature)
            .Where(method => method.IsAbstract);

    private static void Derive(TypeDefinition model)
    {
        var module = model.Module;
        var baseType = model.IsInterface ? module.TypeSystem.Object : model;
        var type = new TypeDefinition(model.Namespace, $"New{model.Name}", TypeAttributes.Public, baseType);
        module.Types.Add(type);
        if (model.IsInterface)
        {
            type.Interfaces.Add(new InterfaceImplementation(model));
        }

        foreach (var method in AbstractMethods(model))
        {
            NewCode.AddOverride(type, method);
        }

        const MethodAttributes Attributes =
            MethodAttributes.Public | MethodAttributes.SpecialName | MethodAttributes.RTSpecialName;
        var constructor = new MethodDefinition(".ctor", Attributes, module.TypeSystem.Void);
        type.Methods.Add(constructor);
        constructor.Body.Instructions.Add(Instruction.Create(OpCodes.Ret));
        NewCode.ThrowAtEntry(constructor, module);
    }
}
