using System.Reflection;
using ParallelTestSdk.MtpBridge.Upstream;

namespace ParallelTestSdk.MtpBridge.Wire;

/// <summary>A constructor, and for each of its parameters the property that gives the argument back.</summary>
internal sealed record DataConstructor(ConstructorInfo Constructor, PropertyInfo[] Arguments);

/// <summary>How <see cref="DataCodec"/> takes apart and rebuilds the values of one type.</summary>
/// <param name="Constructors">
/// Those whose arguments can all be read back, the longest first. Empty for a type that cannot be carried.
/// </param>
internal sealed record DataShape(string TypeName, List<DataConstructor> Constructors)
{
    private const BindingFlags AnyConstructor = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic;

    /// <summary>Only MTP's own types are constructed, wherever the bytes may have come from.</summary>
    public static bool IsPlatformType(string typeName) =>
        typeName.StartsWith("Microsoft.Testing.", StringComparison.Ordinal) && !typeName.Contains('[');

    public static DataShape Of(Type type)
    {
        var shape = new DataShape($"{type.FullName}, {type.Assembly.GetName().Name}", []);
        if (!IsData(type) || !IsPlatformType(shape.TypeName))
        {
            return shape;
        }

        var properties = type.GetProperties();
        foreach (var constructor in type.GetConstructors(AnyConstructor))
        {
            if (FindArguments(constructor, properties) is { } arguments)
            {
                shape.Constructors.Add(new DataConstructor(constructor, arguments));
            }
        }

        shape.Constructors.Sort(LongestFirst);
        return shape;
    }

    /// <summary>What cannot be carried is left out in silence, which must not happen to a result.</summary>
    public static void CheckResultTypes()
    {
        Type[] types =
        [
            typeof(TestNodeUpdateMessage),
            typeof(SessionFileArtifact),
            typeof(PassedTestNodeStateProperty),
            typeof(SkippedTestNodeStateProperty),
            typeof(FailedTestNodeStateProperty),
            typeof(ErrorTestNodeStateProperty),
            typeof(TimeoutTestNodeStateProperty),
            typeof(TestMethodIdentifierProperty),
            typeof(TimingProperty),
            typeof(StandardOutputProperty),
            typeof(StandardErrorProperty),
            typeof(FileArtifactProperty),
        ];
        foreach (var type in types)
        {
            if (Of(type).Constructors.Count == 0)
            {
                throw new MissingUpstreamException(type.Assembly, $"property for each argument of {type.Name}");
            }
        }
    }

    /// <summary>The place of the first constructor that can rebuild a value, or -1.</summary>
    public int FindConstructorFor(object value)
    {
        for (var index = 0; index < Constructors.Count; index++)
        {
            // A failure has one constructor for an exception and another for none.
            if (!NeedsMissingException(Constructors[index], value))
            {
                return index;
            }
        }

        return -1;
    }

    private static bool NeedsMissingException(DataConstructor constructor, object value)
    {
        foreach (var argument in constructor.Arguments)
        {
            if (argument.PropertyType == typeof(Exception) && argument.GetValue(value) is null)
            {
                return true;
            }
        }

        return false;
    }

    private static bool IsData(Type type) =>
        typeof(IProperty).IsAssignableFrom(type)
        || typeof(IData).IsAssignableFrom(type)
        || type.Namespace?.Split('.')[^1] is "Messages" or "Abstractions";

    /// <returns>Null if a parameter has no property.</returns>
    private static PropertyInfo[]? FindArguments(ConstructorInfo constructor, PropertyInfo[] properties)
    {
        var arguments = new List<PropertyInfo>();
        foreach (var parameter in constructor.GetParameters())
        {
            var argument = Array.Find(properties, property =>
                property.Name.Equals(parameter.Name, StringComparison.OrdinalIgnoreCase)
                && parameter.ParameterType.IsAssignableFrom(property.PropertyType)
            );
            if (argument is null)
            {
                return null;
            }

            arguments.Add(argument);
        }

        return [.. arguments];
    }

    /// <summary>The order is total, since a host and the front must agree on each constructor's place.</summary>
    private static int LongestFirst(DataConstructor one, DataConstructor other)
    {
        if (one.Arguments.Length != other.Arguments.Length)
        {
            return other.Arguments.Length - one.Arguments.Length;
        }

        return one.Constructor.MetadataToken - other.Constructor.MetadataToken;
    }
}
