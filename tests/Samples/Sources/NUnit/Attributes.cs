global using NUnit.Framework;

/// <summary>Means nothing to NUnit; the common sources carry it for MSTest.</summary>
internal sealed class TestClassAttribute : Attribute;
