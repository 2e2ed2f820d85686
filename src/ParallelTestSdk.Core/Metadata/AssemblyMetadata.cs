using System.Reflection;
using System.Reflection.Metadata;
using System.Reflection.PortableExecutable;

namespace ParallelTestSdk.Core.Metadata;

/// <summary>One type of an inheritance chain, without what it inherits.</summary>
internal sealed record TypeShape(
    bool IsAbstract,
    List<AttributeUse> Attributes,
    List<string> Interfaces,
    List<(string Name, List<AttributeUse> Attributes)> Methods
);

/// <summary>Reads an assembly's types without loading it, and follows base types into the assemblies beside it.</summary>
internal sealed class AssemblyMetadata : IDisposable
{
    private readonly PEReader file;
    private readonly MetadataReader reader;
    private readonly string folder;
    private readonly Dictionary<string, AssemblyMetadata?> neighbours;
    private readonly Dictionary<string, TypeDefinitionHandle> types = [];
    private readonly Dictionary<EntityHandle, string> attributeNames = [];

    public AssemblyMetadata(string path)
        : this(path, []) { }

    private AssemblyMetadata(string path, Dictionary<string, AssemblyMetadata?> neighbours)
    {
        // Read at once and closed, because coverlet rewrites the assemblies of a run in place.
        file = new PEReader(File.OpenRead(path), PEStreamOptions.PrefetchMetadata);
        reader = file.GetMetadataReader();
        folder = Path.GetDirectoryName(path)!;
        this.neighbours = neighbours;
        foreach (
            var handle in reader.TypeDefinitions.Where(handle =>
                !reader.StringComparer.StartsWith(reader.GetTypeDefinition(handle).Name, "<")
            )
        )
        {
            types[TypeNames.Of(reader, handle)] = handle;
        }
    }

    public IEnumerable<string> Types => types.Keys;

    public List<AttributeUse> Attributes => Read(reader.GetAssemblyDefinition().GetCustomAttributes());

    /// <summary>A type and then its base types, as far as the output folder holds them.</summary>
    public List<TypeShape> Chain(string typeName)
    {
        var chain = new List<TypeShape>();
        var assembly = this;
        while (assembly is not null && assembly.types.TryGetValue(typeName, out var handle))
        {
            var type = assembly.reader.GetTypeDefinition(handle);
            chain.Add(assembly.Shape(type));
            if (type.BaseType.IsNil)
            {
                break;
            }

            typeName = TypeNames.Of(assembly.reader, type.BaseType);
            assembly = assembly.Home(TypeNames.Definition(assembly.reader, type.BaseType));
        }

        return chain;
    }

    public void Dispose()
    {
        file.Dispose();
        foreach (var neighbour in neighbours.Values)
        {
            neighbour?.file.Dispose();
        }
    }

    private TypeShape Shape(TypeDefinition type) =>
        new(
            (type.Attributes & (TypeAttributes.Abstract | TypeAttributes.Sealed)) == TypeAttributes.Abstract,
            Read(type.GetCustomAttributes()),
            [
                .. type.GetInterfaceImplementations()
                    .Select(handle => TypeNames.Short(reader, reader.GetInterfaceImplementation(handle).Interface)),
            ],
            [
                .. type.GetMethods()
                    .Select(reader.GetMethodDefinition)
                    .Select(method => (reader.GetString(method.Name), Read(method.GetCustomAttributes()))),
            ]
        );

    private List<AttributeUse> Read(CustomAttributeHandleCollection handles)
    {
        var attributes = new List<AttributeUse>(handles.Count);
        foreach (var handle in handles)
        {
            var attribute = reader.GetCustomAttribute(handle);
            if (!attributeNames.TryGetValue(attribute.Constructor, out var name))
            {
                attributeNames[attribute.Constructor] = name = NameOf(attribute.Constructor);
            }

            attributes.Add(new(name, attribute, reader.GetBlobReader(attribute.Value).Length));
        }

        return attributes;
    }

    /// <summary>"Fact" for <c>FactAttribute</c>, and "Collection:Ns.Db" for <c>CollectionAttribute&lt;Ns.Db&gt;</c>.</summary>
    private string NameOf(EntityHandle constructor)
    {
        var type =
            constructor.Kind == HandleKind.MethodDefinition
                ? reader.GetMethodDefinition((MethodDefinitionHandle)constructor).GetDeclaringType()
                : reader.GetMemberReference((MemberReferenceHandle)constructor).Parent;
        var name = TypeNames.Plain(TypeNames.Short(reader, type));
        name = name.EndsWith("Attribute", StringComparison.Ordinal) ? name[..^"Attribute".Length] : name;
        return TypeNames.FirstArgument(reader, type) is { } argument ? $"{name}:{argument}" : name;
    }

    private AssemblyMetadata? Home(EntityHandle type)
    {
        while (type.Kind == HandleKind.TypeReference)
        {
            type = reader.GetTypeReference((TypeReferenceHandle)type).ResolutionScope;
        }

        if (type.Kind != HandleKind.AssemblyReference)
        {
            return this;
        }

        var name = reader.GetString(reader.GetAssemblyReference((AssemblyReferenceHandle)type).Name);
        if (!neighbours.TryGetValue(name, out var neighbour))
        {
            var path = Path.Combine(folder, name + ".dll");
            neighbours[name] = neighbour =
                !name.StartsWith("System.", StringComparison.Ordinal) && File.Exists(path)
                    ? new(path, neighbours)
                    : null;
        }

        return neighbour;
    }
}
