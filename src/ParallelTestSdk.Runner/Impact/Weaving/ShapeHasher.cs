using Mono.Cecil;
using ParallelTestSdk.Core.Impact;

namespace ParallelTestSdk.Runner.Impact.Weaving;

/// <summary>Hashes all of a type that is not a method's body: what reflection and virtual calls go by.</summary>
internal static class ShapeHasher
{
    /// <param name="tests">The methods that <see cref="HashTests"/> covers instead.</param>
    public static CodePart Hash(TypeDefinition type, List<MethodDefinition> tests, ModuleFacts module)
    {
        var text = new PartText(module);
        AddHeader(text, type);
        foreach (var field in type.Fields.Where(field => !GeneratedNames.HasLineNumber(field.Name)))
        {
            text.Add(field.Name);
            AddFieldShape(text, field);
        }

        foreach (var method in type.Methods.Except(tests).Where(method => !GeneratedNames.IsGenerated(method)))
        {
            text.Add(method.Name);
            AddMethodShape(text, method);
        }

        foreach (var property in type.Properties)
        {
            text.Add(GeneratedNames.HasLineNumber(property.Name) ? "" : property.Name);
            text.AddType(property.PropertyType);
            text.AddAttributes(property);
        }

        foreach (var declared in type.Events)
        {
            text.Add(declared.Name);
            text.AddType(declared.EventType);
            text.AddAttributes(declared);
        }

        foreach (var nested in type.NestedTypes.Where(nested => !GeneratedNames.IsGenerated(nested)))
        {
            text.AddType(nested);
        }

        return text.ToPart(CodePart.TypePrefix + module.NameOf(type));
    }

    public static CodePart HashTests(TypeDefinition type, List<MethodDefinition> tests, ModuleFacts module)
    {
        var text = new PartText(module);
        text.UseTestsOf(type.BaseType);
        foreach (var test in tests)
        {
            text.Add(test.Name);
            text.AddSignature(test);
            AddMethodShape(text, test);
        }

        return text.ToPart(CodePart.TestsOf(CodePart.TypePrefix + module.NameOf(type)));
    }

    public static void AddFieldShape(PartText text, FieldDefinition field)
    {
        text.Add((long)field.Attributes);
        text.AddType(field.FieldType);
        text.Add(field.Offset);
        text.Add(Convert.ToHexString(field.InitialValue));
        AddConstant(text, field);
        AddMarshalling(text, field);
        text.AddAttributes(field);
    }

    public static void AddMethodShape(PartText text, MethodDefinition method)
    {
        text.Add((long)method.Attributes);
        text.Add((long)method.ImplAttributes);

        // Mocks, proxies and containers read these signatures without running the method.
        var isReadByLibraries = !method.HasBody || method.IsConstructor;
        text.AddSignature(method, isUse: isReadByLibraries);
        AddGenericParameters(text, method);
        text.AddAttributes(method);
        text.AddAttributes(method.MethodReturnType);
        AddMarshalling(text, method.MethodReturnType);
        foreach (var parameter in method.Parameters)
        {
            text.Add(parameter.Name);
            text.Add((long)parameter.Attributes);
            AddConstant(text, parameter);
            AddMarshalling(text, parameter);
            text.AddAttributes(parameter);
        }

        foreach (var overridden in method.Overrides)
        {
            text.AddMethod(overridden);
        }

        if (method.PInvokeInfo is { } import)
        {
            text.Add($"{import.Module?.Name} {import.EntryPoint} {import.Attributes}");
        }
    }

    private static void AddHeader(PartText text, TypeDefinition type)
    {
        text.Add((long)type.Attributes);
        text.AddType(type.DeclaringType);
        text.AddType(type.BaseType);
        text.Add(type.PackingSize);
        text.Add(type.ClassSize);
        AddGenericParameters(text, type);
        text.AddAttributes(type);
        foreach (var implemented in type.Interfaces)
        {
            text.AddType(implemented.InterfaceType);
        }
    }

    private static void AddGenericParameters(PartText text, IGenericParameterProvider owner)
    {
        foreach (var parameter in owner.GenericParameters)
        {
            text.Add(parameter.Name);
            text.Add((long)parameter.Attributes);
            text.AddAttributes(parameter);
            foreach (var constraint in parameter.Constraints)
            {
                text.AddType(constraint.ConstraintType);
            }
        }
    }

    private static void AddConstant(PartText text, IConstantProvider owner)
    {
        if (owner.HasConstant)
        {
            text.AddValue(owner.Constant);
        }
    }

    private static void AddMarshalling(PartText text, IMarshalInfoProvider owner)
    {
        if (!owner.HasMarshalInfo)
        {
            return;
        }

        text.Add((long)owner.MarshalInfo.NativeType);
        text.Add(
            owner.MarshalInfo switch
            {
                ArrayMarshalInfo array => $"{array.ElementType} {array.Size} {array.SizeParameterIndex}",
                FixedArrayMarshalInfo array => $"{array.ElementType} {array.Size}",
                FixedSysStringMarshalInfo chars => $"{chars.Size}",
                CustomMarshalInfo custom => $"{custom.ManagedType} {custom.Cookie}",
                _ => "",
            }
        );
    }
}
