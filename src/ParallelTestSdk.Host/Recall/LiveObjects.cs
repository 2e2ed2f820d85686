using System.Reflection;

namespace ParallelTestSdk.Host.Recall;

/// <summary>Finds the objects and members of a running adapter or framework, to which no public API leads.</summary>
internal static class LiveObjects
{
    public const BindingFlags OwnMembers =
        BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.DeclaredOnly;

    private const BindingFlags StaticMembers = BindingFlags.Static | BindingFlags.Public | BindingFlags.NonPublic;
    private const int MaxObjectsVisited = 20_000;

    /// <summary>
    /// Searches by types, since the fields on the way have other names in each version. It reads fields only, and so
    /// runs none of their owners' code.
    /// </summary>
    /// <param name="typeName">The short name of the wanted object's type, or of one of its base types.</param>
    /// <param name="looksInto">The types whose fields are followed. Delegates and arrays always are.</param>
    /// <returns>The nearest such object, or null.</returns>
    public static object? Find(object root, string typeName, Predicate<Type> looksInto)
    {
        var seen = new HashSet<object>(ReferenceEqualityComparer.Instance) { root };
        var queue = new Queue<object>([root]);
        while (seen.Count < MaxObjectsVisited && queue.TryDequeue(out var next))
        {
            if (Is(next, typeName))
            {
                return next;
            }

            foreach (var held in HeldBy(next, looksInto))
            {
                if (held is not null && seen.Add(held))
                {
                    queue.Enqueue(held);
                }
            }
        }

        return null;
    }

    public static bool Is(object instance, string typeName) =>
        TypeAndBases(instance.GetType()).Any(type => type.Name == typeName);

    /// <summary>A token's source and its nested types hold the callbacks that were registered with the token.</summary>
    public static bool HoldsCallbacks(Type type) => (type.DeclaringType ?? type) == typeof(CancellationTokenSource);

    /// <exception cref="MissingApiException">It has no such field, or several.</exception>
    public static FieldInfo FieldOfType(object instance, string typeName) =>
        Field(instance, typeName, field => field.FieldType.Name == typeName);

    /// <exception cref="MissingApiException">It has no such field, or several.</exception>
    public static FieldInfo FieldNamed(object instance, string name) =>
        Field(instance, name, field => field.Name == name);

    /// <exception cref="MissingApiException">It has no such property.</exception>
    public static PropertyInfo Property(object instance, string name) =>
        TypeAndBases(instance.GetType())
            .Select(type => type.GetProperty(name, OwnMembers))
            .FirstOrDefault(property => property is not null)
        ?? throw Missing(instance, name);

    public static object? Get(object instance, string property) => Property(instance, property).GetValue(instance);

    /// <exception cref="MissingApiException">There is no such property, or it is null.</exception>
    public static object GetStatic(Assembly assembly, string typeName, string property) =>
        assembly.GetType(typeName)?.GetProperty(property, StaticMembers)?.GetValue(obj: null)
        ?? throw new MissingApiException($"{typeName} has no {property}");

    private static FieldInfo Field(object instance, string description, Func<FieldInfo, bool> matches) =>
        FieldsOf(instance.GetType()).Where(matches).ToList() is [var field]
            ? field
            : throw Missing(instance, description);

    private static MissingApiException Missing(object instance, string member) =>
        new($"{instance.GetType().FullName} has no {member}");

    private static IEnumerable<object?> HeldBy(object owner, Predicate<Type> looksInto) =>
        owner switch
        {
            Delegate callback => [callback.Target],
            object?[] items => items,
            _ when looksInto(owner.GetType()) => FieldsOf(owner.GetType())
                .Where(field => !field.FieldType.IsValueType)
                .Select(field => field.GetValue(owner)),
            _ => [],
        };

    private static IEnumerable<FieldInfo> FieldsOf(Type type) =>
        TypeAndBases(type).SelectMany(declaring => declaring.GetFields(OwnMembers));

    private static IEnumerable<Type> TypeAndBases(Type type)
    {
        for (var next = type; next is not null; next = next.BaseType)
        {
            yield return next;
        }
    }
}
