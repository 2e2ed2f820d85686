using System.Reflection;

namespace ParallelTestSdk.Host;

/// <summary>An assembly of the user's lacks something that we reach by name. The message says what.</summary>
internal sealed class MissingApiException(string message) : Exception(message);

/// <summary>Finds an assembly's types and their public members, or throws <see cref="MissingApiException"/>.</summary>
internal sealed class RequiredMembers(Assembly assembly)
{
    public Type Type(string fullName) => assembly.GetType(fullName, throwOnError: false) ?? throw Missing(fullName);

    public PropertyInfo Property(Type type, string name) =>
        type.GetProperty(name) ?? throw Missing($"{type.Name}.{name}");

    public MethodInfo Method(Type type, string name, params Type[] parameters) =>
        type.GetMethod(name, parameters) ?? throw Missing($"{type.Name}.{name}");

    public ConstructorInfo Constructor(Type type, params Type[] parameters) =>
        type.GetConstructor(parameters) ?? throw Missing($"constructor of {type.Name}");

    public string Constant(Type type, string name) =>
        type.GetField(name)?.GetValue(obj: null)?.ToString() ?? throw Missing($"{type.Name}.{name}");

    private MissingApiException Missing(string member)
    {
        var name = assembly.GetName();
        return new MissingApiException(
            $"{name.Name} {name.Version?.ToString(3)} has no {member}, which sharding needs"
        );
    }
}
