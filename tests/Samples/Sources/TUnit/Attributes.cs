/// <summary>Means nothing to TUnit; the common sources carry it for MSTest.</summary>
internal sealed class TestClassAttribute : Attribute;
