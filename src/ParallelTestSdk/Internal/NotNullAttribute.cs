#if !NET
namespace System.Diagnostics.CodeAnalysis;

/// <summary>.NET Standard 2.0 lacks it, and the compiler knows it by its name alone.</summary>
[AttributeUsage(AttributeTargets.ReturnValue)]
internal sealed class NotNullAttribute : Attribute;
#endif
