using System.Globalization;
using System.Text;
using Mono.Cecil;
using ParallelTestSdk.Core.Impact;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Runner.Impact.Weaving;

/// <summary>
/// The text that a part's hash is made from. It has names in place of tokens, and numbers generated members in the
/// order of their first use.
/// </summary>
internal sealed class PartText(ModuleFacts module)
{
    private readonly StringBuilder text = new();
    private readonly List<string> uses = [];
    private readonly HashSet<TypeReference> usedTypes = [];
    private readonly Dictionary<IMemberDefinition, int> numbers = [];

    public ModuleFacts Module => module;

    /// <summary>The generated members that have been named, whose definitions belong to this part too.</summary>
    public Queue<IMemberDefinition> Generated { get; } = [];

    public Reach Reach { get; set; }

    public CodePart ToPart(string key) => new(key, StableHash.Of(key + text), [.. uses.Distinct()], Reach);

    public void Add(string? word) => text.Append(word?.Length ?? -1).Append(':').Append(word);

    public void Add(long number) => text.Append(number).Append(',');

    /// <summary>A constant or an operand, with its type, since 1 and 1L differ.</summary>
    public void AddValue(object? value)
    {
        Add(value?.GetType().Name);
        Add(value is string literal ? module.Literal(literal) : Convert.ToString(value, CultureInfo.InvariantCulture));
    }

    /// <param name="isUse">False if the part only mentions the type, and does not depend on its shape.</param>
    public void AddType(TypeReference? type, bool isUse = true)
    {
        switch (type)
        {
            case null:
                Add(word: null);
                break;
            case GenericParameter parameter:
                Add(parameter.Type == GenericParameterType.Type ? "!" : "!!");
                Add(parameter.Position);
                break;
            case FunctionPointerType pointer:
                AddSignature(pointer, isUse);
                break;
            case TypeSpecification composed:
                AddComposed(composed, isUse);
                break;
            case TypeDefinition definition when GeneratedNames.IsGenerated(definition):
                AddNumber(definition);
                break;
            default:
                Add(module.NameOf(type));
                if (isUse)
                {
                    Use(type);
                }

                break;
        }
    }

    public void AddSignature(IMethodSignature method, bool isUse = true)
    {
        Add((long)method.CallingConvention);
        Add(method.HasThis ? 1 : 0);
        AddType(method.ReturnType, isUse);
        Add(method.Parameters.Count);
        foreach (var parameter in method.Parameters)
        {
            AddType(parameter.ParameterType, isUse);
        }
    }

    public void AddMethod(MethodReference method)
    {
        AddType(method.DeclaringType);
        AddMemberName(method, GeneratedNames.IsGenerated(method));
        Add(method.GetElementMethod().GenericParameters.Count);
        AddSignature(method);
        foreach (var argument in (method as GenericInstanceMethod)?.GenericArguments.AsEnumerable() ?? [])
        {
            AddType(argument);
            UseTestsOf(argument);
        }
    }

    public void AddField(FieldReference field)
    {
        AddType(field.DeclaringType);
        AddMemberName(field, GeneratedNames.HasLineNumber(field.Name));
        AddType(field.FieldType);
    }

    public void AddNumber(IMemberDefinition generated)
    {
        if (numbers.TryAdd(generated, numbers.Count))
        {
            Generated.Enqueue(generated);
        }

        Add("#");
        Add(numbers[generated]);
    }

    public void Use(TypeReference type)
    {
        if (!usedTypes.Add(type))
        {
            return;
        }

        uses.Add(CodePart.TypePrefix + module.NameOf(type));
        if (type.Scope is AssemblyNameReference library)
        {
            uses.Add(CodePart.LibraryPrefix + library.Name);
            Reach |= Reaches.OfType(type, library.Name);
        }
    }

    /// <summary>For a type that reflection may be given, or whose tests another inherits.</summary>
    public void UseTestsOf(TypeReference? type)
    {
        if (type?.GetElementType() is TypeDefinition own)
        {
            uses.Add(CodePart.TestsOf(CodePart.TypePrefix + module.NameOf(own)));
        }
    }

    private void AddMemberName(MemberReference member, bool hasGeneratedName)
    {
        var isGenerated =
            member.DeclaringType is not ArrayType
            && member.DeclaringType.GetElementType() is TypeDefinition owner
            && (hasGeneratedName || GeneratedNames.IsGenerated(owner));
        if (isGenerated && member.Resolve() is { } definition)
        {
            AddNumber(definition);
            return;
        }

        Add(member.Name);
        if (hasGeneratedName)
        {
            // It is another assembly's, where it may have no probe of its own.
            Reach |= Reach.AllCode;
        }
    }

    private void AddComposed(TypeSpecification type, bool isUse)
    {
        Add((long)type.MetadataType);
        AddType(type.ElementType, isUse);
        switch (type)
        {
            case GenericInstanceType instance:
                foreach (var argument in instance.GenericArguments)
                {
                    AddType(argument, isUse);
                    UseTestsOf(isUse ? argument : null);
                }

                break;
            case ArrayType array:
                Add(array.Rank);
                break;
            case IModifierType modified:
                AddType(modified.ModifierType, isUse: false);
                break;
        }
    }
}
