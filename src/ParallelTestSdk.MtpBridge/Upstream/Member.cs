using System.Collections;
using System.Reflection;

namespace ParallelTestSdk.MtpBridge.Upstream;

/// <summary>A field or property that a <see cref="MemberTable"/> has found.</summary>
internal sealed class Member(MemberInfo info)
{
    public Type Type => info is FieldInfo asField ? asField.FieldType : ((PropertyInfo)info).PropertyType;

    public bool IsMemberOf(object owner) => info.DeclaringType!.IsInstanceOfType(owner);

    /// <param name="owner">Null for a static member.</param>
    public object? Get(object? owner) =>
        info is FieldInfo field ? field.GetValue(owner) : ((PropertyInfo)info).GetValue(owner);

    /// <summary>The items of a collection; none if it is null.</summary>
    public IEnumerable<object> Items(object owner) => ((IEnumerable?)Get(owner))?.Cast<object>() ?? [];

    public void Set(object owner, object? value)
    {
        if (info is FieldInfo field)
        {
            field.SetValue(owner, value);
        }
        else
        {
            ((PropertyInfo)info).SetValue(owner, value);
        }
    }
}
