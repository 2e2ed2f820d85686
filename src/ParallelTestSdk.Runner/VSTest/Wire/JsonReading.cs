using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;

namespace ParallelTestSdk.Runner.VSTest.Wire;

/// <summary>Steps for reading JSON in one pass. Copy a reader to look ahead without moving it.</summary>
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

    /// <summary>Moves past the remaining properties of the current object, to its end.</summary>
    public static void SkipRestOfObject(this ref Utf8JsonReader json)
    {
        while (json.NextProperty())
        {
            json.Skip();
        }
    }

    public static bool IsAtArray(this ref Utf8JsonReader json) => json.TokenType == JsonTokenType.StartArray;

    public static bool NextProperty(this ref Utf8JsonReader json) =>
        json.Read() && json.TokenType == JsonTokenType.PropertyName;

    public static bool NextObject(this ref Utf8JsonReader json) =>
        json.Read() && json.TokenType == JsonTokenType.StartObject;

    /// <summary>If the reader stands on this property's name, moves to its value.</summary>
    public static bool At(this ref Utf8JsonReader json, ReadOnlySpan<byte> name) =>
        json.ValueTextEquals(name) && json.Read();

    /// <summary>The string that the reader stands on; empty for any other value.</summary>
    public static string Text(this ref Utf8JsonReader json)
    {
        try
        {
            return json.TokenType == JsonTokenType.String ? json.GetString()! : "";
        }
        catch (InvalidOperationException)
        {
            // This is how a lone surrogate shows, which a test's name or message may hold. Regex.Unescape knows all
            // of JSON's escapes, and does not mind one.
            return Regex.Unescape(Encoding.UTF8.GetString(json.ValueSpan));
        }
    }
}
