using Mono.Cecil;
using ParallelTestSdk.Core.Logging;

namespace ParallelTestSdk.Runner.Impact.Weaving;

/// <summary>Adds attributes to a part's text.</summary>
internal static class AttributeText
{
    public static void AddAttributes(this PartText text, ICustomAttributeProvider owner)
    {
        text.Add("[");
        if (owner.HasCustomAttributes)
        {
            foreach (var attribute in owner.CustomAttributes)
            {
                text.AddAttribute(attribute);
            }
        }
    }

    public static void AddAttribute(this PartText text, CustomAttribute attribute)
    {
        text.AddType(attribute.AttributeType);
        try
        {
            AddArguments(text, attribute);
        }
        catch (Exception error) when (error is AssemblyResolutionException or ResolutionException)
        {
            // An enum's value can be read only with its definition.
            DiagnosticLog.Swallowed(error);
        }

        if (!attribute.IsResolved)
        {
            text.Add(Convert.ToHexString(attribute.GetBlob()));
        }
    }

    private static void AddArguments(PartText text, CustomAttribute attribute)
    {
        for (var index = 0; index < attribute.ConstructorArguments.Count; index++)
        {
            if (!text.Module.IsSourcePosition(attribute.Constructor, index))
            {
                AddArgument(text, attribute.ConstructorArguments[index]);
            }
        }

        foreach (var named in attribute.Properties.Concat(attribute.Fields))
        {
            text.Add(named.Name);
            AddArgument(text, named.Argument);
        }
    }

    private static void AddArgument(PartText text, CustomAttributeArgument argument)
    {
        text.AddType(argument.Type);
        switch (argument.Value)
        {
            case CustomAttributeArgument boxed:
                AddArgument(text, boxed);
                break;
            case CustomAttributeArgument[] items:
                text.Add(items.Length);
                Array.ForEach(items, item => AddArgument(text, item));
                break;
            case TypeReference type:
                text.AddType(type);
                text.UseTestsOf(type);
                break;
            default:
                text.AddValue(argument.Value);
                break;
        }
    }
}
