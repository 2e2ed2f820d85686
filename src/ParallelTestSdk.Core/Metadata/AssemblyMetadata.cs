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

/// <summary>Reads an assembly's types without loading it, and follows base types into neighbouring files.</summary>
internal sealed class AssemblyMetadata : IDisposable
{
    private readonly PEReader file;
    private readonly MetadataReader reader;
    private readonly string folder;

    /// <summary>The other assemblies that were looked for, by name. All of them share this one dictionary.</summary>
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
        foreach (var handle in reader.TypeDefinitions)
        {
            var isCompilerGenerated = reader.StringComparer.StartsWith(reader.GetTypeDefinition(handle).Name, "<");
            if (!isCompilerGenerated)
            {
                types[TypeNames.Of(reader, handle)] = handle;
            }
        }
    }

    public IEnumerable<string> Types => types.Keys;

    public List<AttributeUse> Attributes => ReadAttributes(reader.GetAssemblyDefinition().GetCustomAttributes());

    /// <summary>A type and then its base types, as far as the output folder holds them.</summary>
    public List<TypeShape> InheritanceChain(string typeName)
    {
        var chain = new List<TypeShape>();
        var assembly = this;
        while (assembly is not null && assembly.types.TryGetValue(typeName, out var handle))
        {
            var type = assembly.reader.GetTypeDefinition(handle);
            chain.Add(assembly.ReadShape(type));
            if (type.BaseType.IsNil)
            {
                break;
            }

            typeName = TypeNames.Of(assembly.reader, type.BaseType);
            assembly = assembly.AssemblyOf(TypeNames.Definition(assembly.reader, type.BaseType));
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

    private TypeShape ReadShape(TypeDefinition type)
    {
        // A static class is both abstract and sealed, and does not count as abstract.
        var modifiers = type.Attributes & (TypeAttributes.Abstract | TypeAttributes.Sealed);
        var isAbstract = modifiers == TypeAttributes.Abstract;
        var attributes = ReadAttributes(type.GetCustomAttributes());

        var interfaces = new List<string>();
        foreach (var handle in type.GetInterfaceImplementations())
        {
            interfaces.Add(TypeNames.WithoutNamespace(reader, reader.GetInterfaceImplementation(handle).Interface));
        }

        var methods = new List<(string Name, List<AttributeUse> Attributes)>();
        foreach (var handle in type.GetMethods())
        {
            var method = reader.GetMethodDefinition(handle);
            methods.Add((reader.GetString(method.Name), ReadAttributes(method.GetCustomAttributes())));
        }

        return new TypeShape(isAbstract, attributes, interfaces, methods);
    }

    private List<AttributeUse> ReadAttributes(CustomAttributeHandleCollection handles)
    {
        var attributes = new List<AttributeUse>(handles.Count);
        foreach (var handle in handles)
        {
            var attribute = reader.GetCustomAttribute(handle);
            if (!attributeNames.TryGetValue(attribute.Constructor, out var name))
            {
                name = AttributeNameOf(attribute.Constructor);
                attributeNames[attribute.Constructor] = name;
            }

            attributes.Add(new AttributeUse(name, attribute, reader.GetBlobReader(attribute.Value).Length));
        }

        return attributes;
    }

    /// <summary>
    /// "Fact" for <c>FactAttribute</c>, and "Collection:Ns.Db" for <c>CollectionAttribute&lt;Ns.Db&gt;</c>.
    /// </summary>
    private string AttributeNameOf(EntityHandle constructor)
    {
        var type =
            constructor.Kind == HandleKind.MethodDefinition
                ? reader.GetMethodDefinition((MethodDefinitionHandle)constructor).GetDeclaringType()
                : reader.GetMemberReference((MemberReferenceHandle)constructor).Parent;
        var name = TypeNames.WithoutGenerics(TypeNames.WithoutNamespace(reader, type));
        if (name.EndsWith("Attribute", StringComparison.Ordinal))
        {
            name = name[..^"Attribute".Length];
        }

        return TypeNames.FirstArgument(reader, type) is { } argument ? $"{name}:{argument}" : name;
    }

    /// <summary>The assembly that defines a type, or null if it is not in the output folder.</summary>
    private AssemblyMetadata? AssemblyOf(EntityHandle type)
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
            neighbour = OpenNeighbour(name);
            neighbours[name] = neighbour;
        }

        return neighbour;
    }

    private AssemblyMetadata? OpenNeighbour(string name)
    {
        var path = Path.Combine(folder, name + ".dll");
        if (name.StartsWith("System.", StringComparison.Ordinal) || !File.Exists(path))
        {
            return null;
        }

        return new AssemblyMetadata(path, neighbours);
    }
}
