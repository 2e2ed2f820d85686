using System.Text.Json;

namespace ParallelTestSdk.Core.SavedRuns;

/// <summary>
/// Reads the fields of a saved event. An absent field reads as empty, zero or false. A field of the wrong type throws.
/// </summary>
internal readonly struct EventFields(JsonElement fields)
{
    /// <summary>Ten years. Times are clamped to it, so that they overflow no date or timer.</summary>
    private const double MaxSeconds = 3.2e8;

    public bool Has(ReadOnlySpan<byte> name) => fields.TryGetProperty(name, out _);

    public bool TextEquals(ReadOnlySpan<byte> name, string text) =>
        fields.TryGetProperty(name, out var value) && value.ValueEquals(text);

    public string? OptionalText(ReadOnlySpan<byte> name) =>
        fields.TryGetProperty(name, out var value) ? value.GetString() : null;

    public string Text(ReadOnlySpan<byte> name) => OptionalText(name) ?? "";

    public int Number(ReadOnlySpan<byte> name) => fields.TryGetProperty(name, out var value) ? value.GetInt32() : 0;

    public long Bytes(ReadOnlySpan<byte> name) => fields.TryGetProperty(name, out var value) ? value.GetInt64() : 0;

    public double Seconds(ReadOnlySpan<byte> name) =>
        fields.TryGetProperty(name, out var value) ? Math.Clamp(value.GetDouble(), -MaxSeconds, MaxSeconds) : 0;

    public bool Flag(ReadOnlySpan<byte> name) => fields.TryGetProperty(name, out var value) && value.GetBoolean();

    public IEnumerable<JsonElement> Items(ReadOnlySpan<byte> name) =>
        fields.TryGetProperty(name, out var value) ? value.EnumerateArray() : [];
}
