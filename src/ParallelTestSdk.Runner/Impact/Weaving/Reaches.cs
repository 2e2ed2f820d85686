using Mono.Cecil;
using ParallelTestSdk.Core.Impact;

namespace ParallelTestSdk.Runner.Impact.Weaving;

/// <summary>The calls, libraries and literals by which a method reaches what no probe sees.</summary>
internal static class Reaches
{
    /// <summary>Each entry of these lists is the start of an assembly's name.</summary>
    private static readonly string[] CodeReaders =
    [
        "ArchUnitNET",
        "dnlib",
        "ICSharpCode.Decompiler",
        "Microsoft.CodeAnalysis",
        "Mono.Cecil",
        "NetArchTest",
        "PublicApiGenerator",
        "System.Reflection.Metadata",
    ];

    private static readonly string[] ProcessStarters =
    [
        "Aspire.Hosting",
        "CliWrap",
        "MedallionShell",
        "Microsoft.Build",
        "Microsoft.DotNet.RemoteExecutor",
        "ProcessX",
        "SimpleExec",
        "Tmds.ExecFunction",
    ];

    public static Reach OfType(TypeReference type, string library)
    {
        if (type.Name is "AssemblyInformationalVersionAttribute" or "AssemblyFileVersionAttribute" or "FileVersionInfo")
        {
            return Reach.Versions;
        }

        if (type.Namespace is "FluentAssertions.Types" or "AwesomeAssertions.Types")
        {
            return Reach.AllTypes;
        }

        if (Array.Exists(CodeReaders, start => library.StartsWith(start, StringComparison.Ordinal)))
        {
            return Reach.AllCode;
        }

        var startsProcess = Array.Exists(ProcessStarters, start => library.StartsWith(start, StringComparison.Ordinal));
        return startsProcess ? Reach.StartsProcess : Reach.None;
    }

    public static Reach OfCall(MethodReference method)
    {
        var type = method.DeclaringType;
        if (type.Scope is not AssemblyNameReference)
        {
            return Reach.None;
        }

        if (type.Namespace == "System" || type.Namespace.StartsWith("System.", StringComparison.Ordinal))
        {
            return OfSystemCall(method);
        }

        if (type.Namespace.StartsWith("NetArchTest", StringComparison.Ordinal) && ListsAllDependencies(method.Name))
        {
            return Reach.Probes;
        }

        // A library that is handed an assembly will look into it.
        var takesAssembly = method.Parameters.Any(parameter => MentionsAssembly(parameter.ParameterType));
        return takesAssembly ? Reach.AllTypes : Reach.None;
    }

    public static Reach OfLiteral(string text) =>
        text.EndsWith(".xml", StringComparison.OrdinalIgnoreCase) || text == "xml" ? Reach.XmlFiles : Reach.None;

    private static Reach OfSystemCall(MethodReference method)
    {
        var takesName = method.Parameters is [{ ParameterType.MetadataType: MetadataType.String }, ..];
        return (method.DeclaringType.Name, method.Name) switch
        {
            ("Process", "Start") => Reach.StartsProcess,
            ("MethodBase", "GetMethodBody") => Reach.AllCode,
            ("Assembly" or "Module", "GetTypes" or "FindTypes" or "get_DefinedTypes") => Reach.AllTypes,
            ("Assembly", "GetExportedTypes" or "get_ExportedTypes" or "GetReferencedAssemblies") => Reach.AllTypes,
            ("Assembly" or "Module" or "Type", "GetType") when takesName => Reach.AllTypes,
            ("Assembly" or "Activator" or "AppDomain", "CreateInstance" or "CreateInstanceAndUnwrap") when takesName =>
                Reach.AllTypes,

            // These lead to types that only a method's signature names.
            ("ParameterInfo", "get_ParameterType") or ("MethodInfo", "get_ReturnType") => Reach.AllTypes,
            _ => Reach.None,
        };
    }

    private static bool ListsAllDependencies(string rule) =>
        rule.StartsWith("OnlyHaveDependenc", StringComparison.Ordinal)
        || rule.EndsWith("OtherThan", StringComparison.Ordinal);

    private static bool MentionsAssembly(TypeReference type) =>
        type is GenericInstanceType instance
            ? instance.GenericArguments.Any(MentionsAssembly)
            : type.GetElementType() is { Name: "Assembly", Namespace: "System.Reflection" };
}
