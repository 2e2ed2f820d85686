global using Xunit;
global using TestAttribute = Xunit.FactAttribute;

/// <summary>Means nothing to xUnit; the common sources carry it for MSTest.</summary>
internal sealed class TestClassAttribute : Attribute;
