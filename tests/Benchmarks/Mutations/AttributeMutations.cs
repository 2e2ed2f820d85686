using Mono.Cecil;

namespace ParallelTestSdk.Benchmarks.Mutations;

/// <summary>Removes an attribute, changes an argument of it, or copies it to a like member that has none.</summary>
internal static class AttributeMutations
{
    private static readonly string[] CompilerNamespaces = ["System.Runtime.CompilerServices", "System.Diagnostics"];

    public static IEnumerable<Mutation> Find(Mutant mutant)
    {
        foreach (var module in mutant.Modules)
        {
            var types = mutant.WrittenTypes.Where(type => type.Module == module).ToList();
            List<IEnumerable<IMemberDefinition>> groups = [types];
            foreach (var type in types)
            {
                groups.AddRange([type.Methods.Where(method => !method.IsSpecialName), type.Properties, type.Fields]);
            }

            foreach (var mutation in groups.SelectMany(members => OfGroup(mutant, module, [.. members])))
            {
                yield return mutation;
            }
        }
    }

    private static IEnumerable<Mutation> OfGroup(Mutant mutant, ModuleDefinition module, IMemberDefinition[] members)
    {
        foreach (var member in members)
        {
            foreach (var (index, attribute) in member.CustomAttributes.Where(IsWritten).Index())
            {
                var name = attribute.AttributeType.Name;
                var place = $"{member.FullName} #{index + 1}";
                yield return mutant.Edit(module, $"no {name}", place, () => member.CustomAttributes.Remove(attribute));

                if (attribute.HasConstructorArguments && Other(attribute.ConstructorArguments[0]) is { } argument)
                {
                    var arguments = attribute.ConstructorArguments;
                    yield return mutant.Edit(module, $"other {name}", place, () => arguments[0] = argument);
                }

                foreach (var target in members.Where(other => !Has(other, name)))
                {
                    var attributes = target.CustomAttributes;
                    yield return mutant.Edit(module, $"new {name}", target.FullName, () => attributes.Add(attribute));
                }
            }
        }
    }

    private static bool IsWritten(CustomAttribute attribute) =>
        attribute.AttributeType.Name != nameof(AttributeUsageAttribute)
        && !CompilerNamespaces.Any(name => attribute.AttributeType.Namespace.StartsWith(name, StringComparison.Ordinal))
        && !attribute.AttributeType.Namespace.Contains(".Compiler", StringComparison.Ordinal);

    private static bool Has(IMemberDefinition member, string attributeName) =>
        member.CustomAttributes.Any(attribute => attribute.AttributeType.Name == attributeName);

    /// <returns>Null for an argument that holds no number or string.</returns>
    private static CustomAttributeArgument? Other(CustomAttributeArgument argument)
    {
        object? value = argument.Value switch
        {
            int number => number + 1,
            string text => text + "x",
            CustomAttributeArgument boxed => Other(boxed),
            CustomAttributeArgument[] and [var first, .. var rest] when Other(first) is { } other => rest.Prepend(other)
                .ToArray(),
            _ => null,
        };
        return value is null ? null : new CustomAttributeArgument(argument.Type, value);
    }
}
