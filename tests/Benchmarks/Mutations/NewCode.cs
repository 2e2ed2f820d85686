using Mono.Cecil;
using Mono.Cecil.Cil;

namespace ParallelTestSdk.Benchmarks.Mutations;

/// <summary>The code that mutations add. It throws, so that a test which reaches it is likely to fail.</summary>
internal static class NewCode
{
    public static TypeReference SystemType(ModuleDefinition module, string name) =>
        new("System", name, module, module.TypeSystem.CoreLibrary);

    public static MethodReference ConstructorOf(TypeReference type, ModuleDefinition module) =>
        new(".ctor", module.TypeSystem.Void, type) { HasThis = true };

    public static void ThrowAtEntry(MethodDefinition method, ModuleDefinition module)
    {
        var constructor = ConstructorOf(SystemType(module, nameof(NotImplementedException)), module);
        method.Body.Instructions.Insert(0, Instruction.Create(OpCodes.Newobj, constructor));
        method.Body.Instructions.Insert(1, Instruction.Create(OpCodes.Throw));
    }

    /// <summary>Generic signatures are left out, since their parameters would have to be substituted.</summary>
    public static bool CanOverride(MethodDefinition method) =>
        method is { IsVirtual: true, IsFinal: false, IsStatic: false, HasGenericParameters: false }
        && (method.IsPublic || method.IsFamily)
        && method.Name != "Finalize"
        && !method.ReturnType.ContainsGenericParameter
        && !method.Parameters.Any(parameter => parameter.ParameterType.ContainsGenericParameter);

    public static string Signature(MethodReference method) =>
        $"{method.Name}({string.Join(", ", method.Parameters.Select(parameter => parameter.ParameterType.Name))})";

    public static void AddOverride(TypeDefinition type, MethodDefinition inherited)
    {
        var module = type.Module;
        var attributes = inherited.Attributes & ~MethodAttributes.Abstract;
        var method = new MethodDefinition(inherited.Name, attributes, module.ImportReference(inherited.ReturnType))
        {
            IsNewSlot = inherited.DeclaringType.IsInterface,
        };
        foreach (var parameter in inherited.Parameters)
        {
            method.Parameters.Add(new ParameterDefinition(module.ImportReference(parameter.ParameterType)));
        }

        type.Methods.Add(method);
        ThrowAtEntry(method, module);
    }

    /// <summary>The type, and then its base types as far as their assemblies are found.</summary>
    public static IEnumerable<TypeDefinition> WithBaseTypes(TypeDefinition type)
    {
        for (var next = type; next is not null; next = Resolve(next.BaseType))
        {
            yield return next;
        }
    }

    public static TypeDefinition? Resolve(TypeReference? type)
    {
        try
        {
            return type?.Resolve();
        }
        catch (AssemblyResolutionException)
        {
            // This is the normal signal of a type in another shared framework.
            return null;
        }
    }
}
