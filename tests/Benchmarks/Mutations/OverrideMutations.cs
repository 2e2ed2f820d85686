using Mono.Cecil;

namespace ParallelTestSdk.Benchmarks.Mutations;

/// <summary>Gives a type a new override or interface, which changes what calls do and no existing method.</summary>
internal static class OverrideMutations
{
    public static IEnumerable<Mutation> Find(Mutant mutant)
    {
        var types = mutant.WrittenTypes.Where(type => type is { IsInterface: false, IsEnum: false });
        foreach (var type in types.Where(type => !IsStaticOrDelegate(type)))
        {
            foreach (var inherited in Inherited(type).Where(NewCode.CanOverride))
            {
                var place = $"{type.FullName}.{NewCode.Signature(inherited)}";
                var variety = VarietyOf(inherited.DeclaringType);
                yield return mutant.Edit(type.Module, variety, place, () => NewCode.AddOverride(type, inherited));
            }

            if (!type.Methods.Any(method => method.Name == nameof(IDisposable.Dispose)))
            {
                yield return mutant.Edit(type.Module, "new IDisposable", type.FullName, () => MakeDisposable(type));
            }
        }
    }

    private static bool IsStaticOrDelegate(TypeDefinition type) =>
        type is { IsAbstract: true, IsSealed: true } || type.BaseType.Name == nameof(MulticastDelegate);

    private static string VarietyOf(TypeDefinition declaringType) =>
        declaringType switch
        {
            { IsInterface: true } => "override of an interface's default",
            { Namespace: "System" } => "override of a system method",
            _ => "override",
        };

    /// <summary>The nearest declaration of each method that the type itself does not declare.</summary>
    private static IEnumerable<MethodDefinition> Inherited(TypeDefinition type)
    {
        var interfaces = type.Interfaces.Select(entry => NewCode.Resolve(entry.InterfaceType)).OfType<TypeDefinition>();
        var defaults = interfaces.SelectMany(contract => contract.Methods).Where(method => !method.IsAbstract);
        return NewCode
            .WithBaseTypes(type)
            .SelectMany(baseType => baseType.Methods)
            .Concat(defaults)
            .DistinctBy(NewCode.Signature)
            .Where(method => method.DeclaringType != type);
    }

    private static void MakeDisposable(TypeDefinition type)
    {
        var disposable = NewCode.SystemType(type.Module, nameof(IDisposable));
        type.Interfaces.Add(new InterfaceImplementation(disposable));
        NewCode.AddOverride(type, disposable.Resolve().Methods.Single());
    }
}
