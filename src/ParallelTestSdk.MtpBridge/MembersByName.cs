using System.Collections;
using System.Reflection;

namespace ParallelTestSdk.MtpBridge;

/// <summary>Reaches, by name, the members of types that the bridge cannot be compiled against.</summary>
internal static class MembersByName
{
    private const BindingFlags AnyInstanceMember = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic;

    /// <summary>Follows a path of fields and properties, such as <c>Metadata.TestDetails</c>.</summary>
    /// <returns>Null if a value on the way is null.</returns>
    /// <exception cref="MissingMemberException">This version of the type has no such member.</exception>
    public static object? Get(this object start, string path)
    {
        var value = start;
        foreach (var name in path.Split('.'))
        {
            if (value is null)
            {
                return null;
            }

            value = Find(value, name) switch
            {
                PropertyInfo property => property.GetValue(value),
                FieldInfo field => field.GetValue(value),
                _ => throw new MissingMemberException(value.GetType().Name, name),
            };
        }

        return value;
    }

    /// <summary>The items of the collection at a path; none if there is no collection.</summary>
    public static IEnumerable<object> Items(this object start, string path) =>
        start.Get(path) is IEnumerable items ? items.Cast<object>() : [];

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

    /// <summary>Whether an error means that a type differs from the version that the bridge knows.</summary>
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

    private static MemberInfo? Find(object owner, string name)
    {
        var type = owner.GetType();
        if (type.GetProperty(name, AnyInstanceMember) is { } property)
        {
            return property;
        }

        if (type.GetField(name, AnyInstanceMember) is { } field)
        {
            return field;
        }

        foreach (var contract in type.GetInterfaces())
        {
            if (contract.GetProperty(name) is { } explicitlyImplemented)
            {
                return explicitlyImplemented;
            }
        }

        return null;
    }
}
