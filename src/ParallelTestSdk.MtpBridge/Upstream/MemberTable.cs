using System.Reflection;

namespace ParallelTestSdk.MtpBridge.Upstream;

/// <summary>
/// All that the bridge reaches by name in one library. A table finds every entry in its constructor, and only a table
/// can look up a name. So creating it is the check, and no use can bypass that.
/// </summary>
internal abstract class MemberTable
{
    private const BindingFlags AnyMember =
        BindingFlags.Instance | BindingFlags.Static | BindingFlags.Public | BindingFlags.NonPublic;

    /// <summary>The package's tests hide each of these in turn.</summary>
    public List<MemberInfo> Entries { get; } = [];

    protected Type FindType(Assembly assembly, string name) =>
        Add(assembly.GetType(name) ?? throw new MissingUpstreamException(assembly, name));

    protected Type FindInterface(Type owner, string name) =>
        Add(owner.GetInterface(name) ?? throw Missing(owner, name));

    protected MethodInfo FindMethod(Type owner, string name, int parameters)
    {
        var method = owner.GetMethod(name);
        return method?.GetParameters().Length == parameters ? Add(method) : throw Missing(owner, name);
    }

    protected ConstructorInfo FindConstructor(Type owner, params Type[] parameters) =>
        Add(owner.GetConstructor(parameters) ?? throw Missing(owner, ConstructorInfo.ConstructorName));

    /// <typeparam name="T">What the bridge takes the value for.</typeparam>
    protected Member Find<T>(Type owner, string name) => Typed(FindInfo(owner, name), typeof(T));

    /// <summary>A property without a setter is written through its backing field.</summary>
    protected Member FindWritable<T>(Type owner, string name)
    {
        var info = FindInfo(owner, name);
        if (info is PropertyInfo { CanWrite: false })
        {
            info = FindInfo(owner, $"<{name}>k__BackingField");
        }

        return Typed(info, typeof(T));
    }

    private static MissingUpstreamException Missing(Type owner, string name) =>
        new(owner.Assembly, $"{owner.Name}.{name}");

    private static Member Typed(MemberInfo info, Type expected)
    {
        var member = new Member(info);
        if (!expected.IsAssignableFrom(member.Type))
        {
            throw Missing(info.DeclaringType!, $"{info.Name} of the type {expected.Name}");
        }

        return member;
    }

    private static MemberInfo? TryFindInfo(Type owner, string name)
    {
        // A derived type may hide a member with one of the same name, so each type is asked only for its own.
        var flags = AnyMember | BindingFlags.DeclaredOnly;
        for (var type = owner; type is not null; type = type.BaseType)
        {
            if (type.GetMember(name, MemberTypes.Property | MemberTypes.Field, flags) is [var member])
            {
                return member;
            }

            // A base type's static member is another thing than the one that was asked for.
            flags &= ~BindingFlags.Static;
        }

        return null;
    }

    private MemberInfo FindInfo(Type owner, string name) => Add(TryFindInfo(owner, name) ?? throw Missing(owner, name));

    private T Add<T>(T entry)
        where T : MemberInfo
    {
        Entries.Add(entry);
        return entry;
    }
}
