using System.Collections;
using System.Reflection;
using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;
using System.Reflection.PortableExecutable;
using System.Runtime.Loader;

namespace ParallelTestSdk.PackageTests.Upstream;

/// <summary>The package's assemblies, loaded into this process beside the libraries of a built sample.</summary>
internal sealed class LoadedPackage(string folder, HiddenMember? hidden = null)
    : AssemblyLoadContext(isCollectible: true),
        IDisposable
{
    private const string BridgeName = "ParallelTestSdk.MtpBridge";

    private static string Tools =>
        Path.Combine(SampleTree.WithPackage, "obj/packages/paralleltestsdk", Repository.PackageVersion, "tools/any");

    private Assembly Bridge => Library(BridgeName);

    public Assembly Library(string name) => LoadFromAssemblyName(new AssemblyName(name));

    /// <summary>Runs the check of MTP, or that of the framework in an assembly.</summary>
    /// <returns>What it reaches by name.</returns>
    public IEnumerable<MemberInfo> Check(string? adapter)
    {
        var table = adapter is null
            ? Call("UpstreamCheck", "OfPlatform")
            : Call("UpstreamCheck", "OfFramework", Library(adapter));
        return ((IList)table.GetType().GetProperty("Entries")!.GetValue(table)!).Cast<MemberInfo>();
    }

    /// <returns>The reason for a plain run, or null if the check passes.</returns>
    public string? WhyPlain(string? adapter)
    {
        try
        {
            Check(adapter);
            return null;
        }
        catch (Exception error) when (Call("Mismatch", "Is", error) is true)
        {
            return (string)Call("Mismatch", "Describe", error, Library(adapter ?? "Microsoft.Testing.Platform"));
        }
    }

    /// <summary>The types and members of MTP that the bridge is compiled against.</summary>
    public List<MemberInfo> LinkedMembers()
    {
        using var image = new PEReader(File.OpenRead(Bridge.Location));
        var metadata = image.GetMetadataReader();
        var types = metadata
            .TypeReferences.Where(type =>
                metadata.StringComparer.StartsWith(metadata.GetTypeReference(type).Namespace, "Microsoft.Testing")
            )
            .Select(type => (EntityHandle)type)
            .ToList();
        var members = metadata
            .MemberReferences.Where(member => types.Contains(metadata.GetMemberReference(member).Parent))
            .Select(member => (EntityHandle)member);
        var tokens = types.Concat(members).Select(MetadataTokens.GetToken);
        return [.. tokens.Select(token => Bridge.ManifestModule.ResolveMember(token)!)];
    }

    public void Dispose() => Unload();

    protected override Assembly? Load(AssemblyName assemblyName)
    {
        if (hidden is not null && hidden.Library == assemblyName.Name)
        {
            return LoadFromStream(new MemoryStream(hidden.ImageFrom(folder)));
        }

        string[] paths =
        [
            Path.Combine(Tools, $"{assemblyName.Name}.dll"),
            Path.Combine(folder, $"{assemblyName.Name}.dll"),
        ];
        return Array.Find(paths, File.Exists) is { } path ? LoadFromAssemblyPath(Path.GetFullPath(path)) : null;
    }

    private object Call(string type, string method, params object[] arguments)
    {
        const BindingFlags Flags =
            BindingFlags.InvokeMethod | BindingFlags.Public | BindingFlags.Static | BindingFlags.DoNotWrapExceptions;
        var owner = Bridge.GetType($"{BridgeName}.Upstream.{type}", throwOnError: true)!;
        return owner.InvokeMember(method, Flags, binder: null, target: null, arguments, culture: null)!;
    }
}
