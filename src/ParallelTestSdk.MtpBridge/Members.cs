using System.Reflection;

namespace ParallelTestSdk.MtpBridge;

/// <summary>Reaches, by name, the members of types that the bridge cannot be compiled against.</summary>
internal static class Members
{
    private const BindingFlags Any = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic;

    /// <summary>Follows a path of fields and properties, such as <c>Metadata.TestDetails</c>.</summary>
    /// <exception cref="MissingMemberException">This version of the type has no such member.</exception>
    public static object? Get(this object start, string path) =>
        path.Split('.')
            .Aggregate<string, object?>(start, (owner, name) => owner is null
                    ? null
                    : Find(owner, name) switch
                    {
                        PropertyInfo property => property.GetValue(owner),
                        FieldInfo field => field.GetValue(owner),
                        _ => throw new MissingMemberException(owner.GetType().Name, name),
                    });

    public static IEnumerable<object> Items(this object start, string path) =>
        (start.Get(path) as System.Collections.IEnumerable)?.Cast<object>() ?? [];

    public static bool Has(this object owner, string name) => Find(owner, name) is not null;

    public static void Set(this object owner, string name, object? value)
    {
        switch (Find(owner, name))
        {
            case PropertyInfo { CanWrite: true } property:
                property.SetValue(owner, value);
                break;
            case PropertyInfo:
                owner.Set($"<{name}>k__BackingField", value);
                break;
            case FieldInfo field:
                field.SetValue(owner, value);
                break;
            default:
                throw new MissingMemberException(owner.GetType().Name, name);
        }
    }

    /// <summary>Whether an error means that a type is not as the bridge knows it.</summary>
    public static bool IsMismatch(Exception error) =>
        error
            is MissingMemberException
                or KeyNotFoundException
                or TypeLoadException
                or InvalidCastException
                or ArgumentException
                or AmbiguousMatchException
                or TargetInvocationException
                or NullReferenceException;

    private static MemberInfo? Find(object owner, string name) =>
        owner.GetType().GetProperty(name, Any)
        ?? (MemberInfo?)owner.GetType().GetField(name, Any)
        ?? owner
            .GetType()
            .GetInterfaces()
            .Select(type => type.GetProperty(name))
            .FirstOrDefault(property => property is not null);
}
