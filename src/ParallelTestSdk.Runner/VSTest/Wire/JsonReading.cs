using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;

namespace ParallelTestSdk.Runner.VSTest.Wire;

internal static class JsonReading
{
    /// <summary>Moves to the value of a later property of the current object, or to the object's end.</summary>
    public static bool Find(this ref Utf8JsonReader json, ReadOnlySpan<byte> name)
    {
        while (json.NextProperty())
        {
            if (json.At(name))
            {
                return true;
            }

            json.Skip();
        }

        return false;
    }

    public static bool NextProperty(this ref Utf8JsonReader json) =>
        json.Read() && json.TokenType == JsonTokenType.PropertyName;

    public static bool NextObject(this ref Utf8JsonReader json) =>
        json.Read() && json.TokenType == JsonTokenType.StartObject;

    /// <summary>If the reader stands on this property's name, moves to its value.</summary>
    public static bool At(this ref Utf8JsonReader json, ReadOnlySpan<byte> name) =>
        json.ValueTextEquals(name) && json.Read();

    public static string Text(this ref Utf8JsonReader json)
    {
        try
        {
            return json.TokenType == JsonTokenType.String ? json.GetString()! : "";
        }
        catch (InvalidOperationException)
        {
            // A lone surrogate, which a test's name or message may hold. JSON's escapes are among a regex's.
            return Regex.Unescape(Encoding.UTF8.GetString(json.ValueSpan));
        }
    }
}
