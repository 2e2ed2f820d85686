using System.Reflection.Metadata;

namespace ParallelTestSdk.Core.Metadata;

/// <summary>An attribute as metadata has it. A type among its arguments is the type's name.</summary>
/// <param name="Name">The attribute's type without its namespace.</param>
/// <param name="Size">The bytes that its arguments take, which tells without decoding that it has none.</param>
internal sealed record AttributeUse(string Name, CustomAttribute Raw, int Size)
{
    public object? Argument(int index) =>
        Decode() is { } value && index < value.FixedArguments.Length ? value.FixedArguments[index].Value : null;

    public object? Named(string name) =>
        Size <= name.Length ? null : Decode()?.NamedArguments.FirstOrDefault(argument => argument.Name == name).Value;

    private CustomAttributeValue<string>? Decode()
    {
        try
        {
            return Raw.DecodeValue(TypeNames.Instance);
        }
        catch (BadImageFormatException)
        {
            // An enum that is not 32 bits wide, which no attribute that we look into has.
            return null;
        }
    }
}
