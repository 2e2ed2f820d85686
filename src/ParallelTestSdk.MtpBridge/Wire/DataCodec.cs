using System.Collections.Concurrent;
using System.Reflection;
using Microsoft.Testing.Platform.TestHost;

namespace ParallelTestSdk.MtpBridge.Wire;

/// <summary>
/// Carries what a framework publishes from a host to the front. MTP's messages and properties are immutable, with a
/// public property for each argument of their constructor, so one rule serves those of later versions too.
/// </summary>
internal static class DataCodec
{
    private static readonly ConcurrentDictionary<Type, Shape> Shapes = [];
    private static readonly ConcurrentDictionary<string, Type> Types = [];

    private enum Tag : byte
    {
        Null,
        Text,
        Number,
        Flag,
        Span,
        Time,
        File,
        Error,
        Session,
        Array,
        Node,
        Constructed,
    }

    /// <returns>Empty for data that cannot be carried.</returns>
    public static byte[] Encode(IData data)
    {
        using var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes);
        return Write(writer, data) ? bytes.ToArray() : [];
    }

    public static IData Decode(BinaryReader reader, SessionUid session) => (IData)Read(reader, session)!;

    /// <summary>Nothing else is constructed, wherever the bytes may have come from.</summary>
    private static bool IsPlatforms(string typeName) =>
        typeName.StartsWith("Microsoft.Testing.", StringComparison.Ordinal) && !typeName.Contains('[');

    private static bool Write(BinaryWriter writer, object? value)
    {
        BinaryWriter As(Tag tag)
        {
            writer.Write((byte)tag);
            return writer;
        }

        switch (value)
        {
            case null:
                As(Tag.Null);
                break;
            case string text:
                As(Tag.Text).WriteText(text);
                break;
            case int number:
                As(Tag.Number).Write(number);
                break;
            case bool flag:
                As(Tag.Flag).Write(flag);
                break;
            case TimeSpan span:
                As(Tag.Span).Write(span.Ticks);
                break;
            case FileInfo file:
                As(Tag.File).WriteText(file.FullName);
                break;
            case Exception error:
                RelayedException.Write(As(Tag.Error), error);
                break;
            case SessionUid:
                As(Tag.Session);
                break;
            case TestNode node:
                WriteNode(As(Tag.Node), node);
                break;
            case DateTimeOffset time:
                As(Tag.Time).Write(time.Ticks);
                writer.Write(time.Offset.Ticks);
                break;
            case Array array:
                As(Tag.Array).Write(array.Length);
                return array.Cast<object?>().All(item => Write(writer, item));
            default:
                return WriteConstructed(As(Tag.Constructed), value);
        }

        return true;
    }

    private static void WriteNode(BinaryWriter writer, TestNode node)
    {
        writer.WriteText(node.Uid.Value);
        writer.WriteText(node.DisplayName);
        foreach (var property in node.Properties)
        {
            // A property that only its own framework can read is left behind.
            var start = writer.BaseStream.Position;
            if (!Write(writer, property))
            {
                writer.BaseStream.SetLength(start);
            }
        }

        Write(writer, null);
    }

    private static bool WriteConstructed(BinaryWriter writer, object value)
    {
        var shape = Shapes.GetOrAdd(value.GetType(), Shape.Of);

        // A failure has one constructor for an exception and another for none.
        var index = shape.Ways.FindIndex(way =>
            Array.TrueForAll(way.Arguments, argument =>
                argument.PropertyType != typeof(Exception) || argument.GetValue(value) is not null
            )
        );
        if (index < 0)
        {
            return false;
        }

        writer.Write(shape.Name);
        writer.Write((byte)index);
        return Array.TrueForAll(shape.Ways[index].Arguments, argument => Write(writer, argument.GetValue(value)));
    }

    private static object? Read(BinaryReader reader, SessionUid session, Type? expected = null) =>
        (Tag)reader.ReadByte() switch
        {
            Tag.Null => null,
            Tag.Text => reader.ReadText(),
            Tag.Number => reader.ReadInt32(),
            Tag.Flag => reader.ReadBoolean(),
            Tag.Span => new TimeSpan(reader.ReadInt64()),
            Tag.Time => new DateTimeOffset(reader.ReadInt64(), new TimeSpan(reader.ReadInt64())),
            Tag.File => new FileInfo(reader.ReadText()),
            Tag.Error => RelayedException.Read(reader),
            Tag.Session => session,
            Tag.Array => ReadArray(reader, session, expected!.GetElementType() ?? expected.GenericTypeArguments[0]),
            Tag.Node => ReadNode(reader, session),
            _ => ReadConstructed(reader, session),
        };

    private static Array ReadArray(BinaryReader reader, SessionUid session, Type itemType)
    {
        var array = Array.CreateInstance(itemType, reader.ReadInt32());
        for (var index = 0; index < array.Length; index++)
        {
            array.SetValue(Read(reader, session, itemType), index);
        }

        return array;
    }

    private static TestNode ReadNode(BinaryReader reader, SessionUid session)
    {
        var (uid, name, properties) = (reader.ReadText(), reader.ReadText(), new List<IProperty>());
        while (Read(reader, session) is IProperty property)
        {
            properties.Add(property);
        }

        // A bag gives its properties back last first, and reports list traits and attachments in that order.
        properties.Reverse();
        return new()
        {
            Uid = uid,
            DisplayName = name,
            Properties = new(properties),
        };
    }

    private static object ReadConstructed(BinaryReader reader, SessionUid session)
    {
        var type = Types.GetOrAdd(reader.ReadString(), name =>
            IsPlatforms(name)
                ? Type.GetType(name, throwOnError: true)!
                : throw new InvalidDataException($"{name} is no type of the platform.")
        );
        var (constructor, arguments) = Shapes.GetOrAdd(type, Shape.Of).Ways[reader.ReadByte()];
        return constructor.Invoke(
            Array.ConvertAll(arguments, argument => Read(reader, session, argument.PropertyType))
        );
    }

    /// <param name="Ways">The constructors whose arguments can all be read back, the longest first.</param>
    private sealed record Shape(string Name, List<(ConstructorInfo Constructor, PropertyInfo[] Arguments)> Ways)
    {
        public static Shape Of(Type type)
        {
            var shape = new Shape($"{type.FullName}, {type.Assembly.GetName().Name}", []);
            var isData =
                typeof(IProperty).IsAssignableFrom(type)
                || typeof(IData).IsAssignableFrom(type)
                || type.Namespace?.Split('.')[^1] is "Messages" or "Abstractions";
            var properties = type.GetProperties();
            foreach (
                var constructor in isData && IsPlatforms(shape.Name)
                    ? type.GetConstructors(BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic)
                    : []
            )
            {
                var arguments = Array.ConvertAll(constructor.GetParameters(), parameter =>
                    Array.Find(properties, property =>
                        property.Name.Equals(parameter.Name, StringComparison.OrdinalIgnoreCase)
                        && parameter.ParameterType.IsAssignableFrom(property.PropertyType)
                    )
                );
                if (Array.IndexOf(arguments, null) < 0)
                {
                    shape.Ways.Add((constructor, arguments)!);
                }
            }

            shape.Ways.Sort(
                (one, other) =>
                    one.Arguments.Length != other.Arguments.Length
                        ? other.Arguments.Length - one.Arguments.Length
                        : one.Constructor.MetadataToken - other.Constructor.MetadataToken
            );
            return shape;
        }
    }
}
