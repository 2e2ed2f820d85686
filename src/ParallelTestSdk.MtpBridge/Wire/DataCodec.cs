using System.Collections.Concurrent;
using Microsoft.Testing.Platform.TestHost;
using ParallelTestSdk.Core.Mtp;

namespace ParallelTestSdk.MtpBridge.Wire;

/// <summary>
/// Carries what a framework publishes from a host to the front. MTP's messages and properties are immutable, with a
/// public property for each argument of their constructor, so one rule serves those of later versions too.
/// </summary>
internal static class DataCodec
{
    private static readonly ConcurrentDictionary<Type, DataShape> Shapes = [];
    private static readonly ConcurrentDictionary<string, Type> TypesByName = [];

    /// <summary>The byte before each value, which says how to read it.</summary>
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
        return TryWrite(writer, data) ? bytes.ToArray() : [];
    }

    /// <param name="session">The front's session, which takes the place of the host's.</param>
    public static IData Decode(BinaryReader reader, SessionUid session) => (IData)Read(reader, session)!;

    private static void WriteTag(this BinaryWriter writer, Tag tag) => writer.Write((byte)tag);

    /// <returns>False for a value that cannot be carried, of which a part may have been written.</returns>
    private static bool TryWrite(BinaryWriter writer, object? value)
    {
        switch (value)
        {
            case null:
                writer.WriteTag(Tag.Null);
                return true;
            case string text:
                writer.WriteTag(Tag.Text);
                writer.WriteText(text);
                return true;
            case int number:
                writer.WriteTag(Tag.Number);
                writer.Write(number);
                return true;
            case bool flag:
                writer.WriteTag(Tag.Flag);
                writer.Write(flag);
                return true;
            case TimeSpan span:
                writer.WriteTag(Tag.Span);
                writer.Write(span.Ticks);
                return true;
            case FileInfo file:
                writer.WriteTag(Tag.File);
                writer.WriteText(file.FullName);
                return true;
            case Exception error:
                writer.WriteTag(Tag.Error);
                RelayedException.Write(writer, error);
                return true;
            case SessionUid:
                writer.WriteTag(Tag.Session);
                return true;
            case TestNode node:
                writer.WriteTag(Tag.Node);
                WriteNode(writer, node);
                return true;
            case DateTimeOffset time:
                writer.WriteTag(Tag.Time);
                writer.Write(time.Ticks);
                writer.Write(time.Offset.Ticks);
                return true;
            case Array array:
                writer.WriteTag(Tag.Array);
                return TryWriteArray(writer, array);
            default:
                writer.WriteTag(Tag.Constructed);
                return TryWriteConstructed(writer, value);
        }
    }

    private static bool TryWriteArray(BinaryWriter writer, Array array)
    {
        writer.Write(array.Length);
        foreach (var item in array)
        {
            if (!TryWrite(writer, item))
            {
                return false;
            }
        }

        return true;
    }

    private static void WriteNode(BinaryWriter writer, TestNode node)
    {
        writer.WriteText(node.Uid.Value);
        writer.WriteText(node.DisplayName);
        foreach (var property in node.Properties)
        {
            // A property that only its own framework can read is left out.
            var start = writer.BaseStream.Position;
            if (!TryWrite(writer, property))
            {
                writer.BaseStream.SetLength(start);
            }
        }

        // A null ends the list of properties.
        writer.WriteTag(Tag.Null);
    }

    private static bool TryWriteConstructed(BinaryWriter writer, object value)
    {
        var shape = Shapes.GetOrAdd(value.GetType(), DataShape.Of);
        var index = shape.FindConstructorFor(value);
        if (index < 0)
        {
            return false;
        }

        writer.Write(shape.TypeName);
        writer.Write((byte)index);
        foreach (var argument in shape.Constructors[index].Arguments)
        {
            if (!TryWrite(writer, argument.GetValue(value)))
            {
                return false;
            }
        }

        return true;
    }

    /// <param name="declaredType">The type of the property that held the value, which an array needs.</param>
    private static object? Read(BinaryReader reader, SessionUid session, Type? declaredType = null) =>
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
            Tag.Array => ReadArray(reader, session, declaredType!),
            Tag.Node => ReadNode(reader, session),
            _ => ReadConstructed(reader, session),
        };

    private static Array ReadArray(BinaryReader reader, SessionUid session, Type declaredType)
    {
        // The property is an array, or a generic interface that an array implements.
        var itemType = declaredType.GetElementType() ?? declaredType.GenericTypeArguments[0];
        var array = Array.CreateInstance(itemType, reader.ReadInt32());
        for (var index = 0; index < array.Length; index++)
        {
            array.SetValue(Read(reader, session, itemType), index);
        }

        return array;
    }

    private static TestNode ReadNode(BinaryReader reader, SessionUid session)
    {
        var uid = reader.ReadText();
        var name = reader.ReadText();
        var properties = new List<IProperty>();
        while (Read(reader, session) is IProperty property)
        {
            properties.Add(property);
        }

        // A bag gives its properties back last first, and reports list traits and attachments in that order.
        properties.Reverse();
        return new TestNode
        {
            Uid = uid,
            DisplayName = name,
            Properties = new PropertyBag(properties),
        };
    }

    private static object ReadConstructed(BinaryReader reader, SessionUid session)
    {
        var type = TypesByName.GetOrAdd(reader.ReadString(), LoadPlatformType);
        var shape = Shapes.GetOrAdd(type, DataShape.Of);
        var (constructor, arguments) = shape.Constructors[reader.ReadByte()];
        var values = new object?[arguments.Length];
        for (var index = 0; index < values.Length; index++)
        {
            values[index] = Read(reader, session, arguments[index].PropertyType);
        }

        return constructor.Invoke(values);
    }

    private static Type LoadPlatformType(string name)
    {
        if (!DataShape.IsPlatformType(name))
        {
            throw new InvalidDataException($"{name} is no type of the platform.");
        }

        return Type.GetType(name, throwOnError: true)!;
    }
}
