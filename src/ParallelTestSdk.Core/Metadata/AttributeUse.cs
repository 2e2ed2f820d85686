using System.Collections.Immutable;
using System.Reflection.Metadata;
using ParallelTestSdk.Core.Logging;

namespace ParallelTestSdk.Core.Metadata;

/// <summary>An attribute, read from metadata. An argument that is a type comes back as the type's name.</summary>
/// <param name="Name">The attribute's type without its namespace.</param>
/// <param name="Size">The number of bytes that its arguments take.</param>
internal sealed record AttributeUse(string Name, CustomAttribute Raw, int Size)
{
    public object? Argument(int index) =>
        Decode() is { } value && index < value.FixedArguments.Length ? value.FixedArguments[index].Value : null;

    /// <summary>The largest whole number among its arguments, or 0.</summary>
    public double LargestNumber() => LargestOf(Decode()?.FixedArguments ?? []);

    public object? Named(string name)
    {
        // The bytes would include the name, so most attributes can be ruled out without decoding them.
        if (Size <= name.Length)
        {
            return null;
        }

        return Decode()?.NamedArguments.FirstOrDefault(argument => argument.Name == name).Value;
    }

    private static double LargestOf(ImmutableArray<CustomAttributeTypedArgument<string>> arguments)
    {
        var largest = 0.0;
        foreach (var argument in arguments)
        {
            var number = argument.Value switch
            {
                int value => value,
                long value => value,
                ImmutableArray<CustomAttributeTypedArgument<string>> values => LargestOf(values),
                _ => 0,
            };
            largest = Math.Max(largest, number);
        }

        return largest;
    }

    private CustomAttributeValue<string>? Decode()
    {
        try
        {
            return Raw.DecodeValue(TypeNames.Instance);
        }
        catch (BadImageFormatException error)
        {
            // An argument is an enum that is not 32 bits wide. None of the attributes that matter to us has one.
            DiagnosticLog.Swallowed(error);
            return null;
        }
    }
}
