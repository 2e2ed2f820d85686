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

/// <summary>A type, in the assembly that defines it.</summary>
internal sealed record DefinedType(AssemblyMetadata Assembly, TypeDefinitionHandle Handle)
{
    public TypeDefinition Definition => Assembly.Reader.GetTypeDefinition(Handle);
}

/// <summary>Reads an assembly's types without loading it, and follows base types into neighbouring files.</summary>
internal sealed class AssemblyMetadata : IDisposable
{
    private readonly PEReader file;
    private readonly MetadataReader reader;
    private readonly string folder;
    private readonly bool withCode;

    /// <summary>The other assemblies that were looked for, by name. All of them share this one dictionary.</summary>
    private readonly Dictionary<string, AssemblyMetadata?> neighbours;
    private readonly Dictionary<string, TypeDefinitionHandle> types = [];
    private readonly Dictionary<EntityHandle, string> attributeNames = [];

    /// <param name="withCode">The bodies of methods are read too.</param>
    public AssemblyMetadata(string path, bool withCode = false)
        : this(path, withCode, []) { }

    private AssemblyMetadata(string path, bool withCode, Dictionary<string, AssemblyMetadata?> neighbours)
    {
        // Read at once and closed, because coverlet rewrites the assemblies of a run in place.
        var part = withCode ? PEStreamOptions.PrefetchEntireImage : PEStreamOptions.PrefetchMetadata;
        file = new PEReader(File.OpenRead(path), part);
        this.withCode = withCode;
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

    public MetadataReader Reader => reader;

    public IEnumerable<string> Types => types.Keys;

    /// <summary>The names of the assemblies that its code uses.</summary>
    public List<string> References =>
        [.. reader.AssemblyReferences.Select(handle => reader.GetString(reader.GetAssemblyReference(handle).Name))];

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

    public DefinedType? Find(string typeName) =>
        types.TryGetValue(typeName, out var handle) ? new DefinedType(this, handle) : null;

    /// <summary>The definition of a type that this assembly names, if the output folder holds it.</summary>
    public DefinedType? Resolve(EntityHandle type) =>
        type.Kind == HandleKind.TypeDefinition
            ? new DefinedType(this, (TypeDefinitionHandle)type)
            : AssemblyOf(type)?.Find(TypeNames.Of(reader, type));

    /// <returns>Null for a type of this assembly.</returns>
    public string? AssemblyNameOf(EntityHandle type)
    {
        while (type.Kind == HandleKind.TypeReference)
        {
            type = reader.GetTypeReference((TypeReferenceHandle)type).ResolutionScope;
        }

        return type.Kind == HandleKind.AssemblyReference
            ? reader.GetString(reader.GetAssemblyReference((AssemblyReferenceHandle)type).Name)
            : null;
    }

    /// <summary>A build copies the symbols of the user's projects to the output, and not those of packages.</summary>
    public bool IsUsersProject(string assemblyName) => File.Exists(Path.Combine(folder, assemblyName + ".pdb"));

    public BlobReader CodeOf(MethodDefinition method) =>
        file.GetMethodBody(method.RelativeVirtualAddress).GetILReader();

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

    public List<AttributeUse> ReadAttributes(CustomAttributeHandleCollection handles)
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
        if (AssemblyNameOf(type) is not { } name)
        {
            return this;
        }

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

        return new AssemblyMetadata(path, withCode, neighbours);
    }
}
