using System.IO.MemoryMappedFiles;
using System.Reflection;
using System.Runtime.InteropServices;
using ParallelTestSdk.Core.Impact;

namespace ParallelTestSdk.Probes;

/// <summary>Gives each woven assembly the bytes that its methods set. A host's child processes share them.</summary>
public static unsafe class Hits
{
    /// <summary>It is kept so that the mapping lasts as long as the process.</summary>
    private static readonly MemoryMappedViewAccessor? View = TryMap();
    private static readonly List<WovenModule> Modules = ReadLayout();

    static Hits()
    {
        AppDomain.CurrentDomain.AssemblyLoad += (_, loaded) => Check(loaded.LoadedAssembly);
        Array.ForEach(AppDomain.CurrentDomain.GetAssemblies(), Check);
    }

    private static byte* Start => (byte*)View!.SafeMemoryMappedViewHandle.DangerousGetHandle();

    /// <summary>A woven module's initialiser calls it, by this name.</summary>
    public static IntPtr Of(string moduleId, int methods)
    {
        var id = Guid.Parse(moduleId);
        if (Modules.Find(module => module.Id == id) is { } known)
        {
            Start[HitLayout.RecordedFlag] = 1;
            return (IntPtr)(Start + known.Offset);
        }

        // Nobody reads these hits, as in discovery.
        return Marshal.AllocHGlobal(methods + 1);
    }

    private static MemoryMappedViewAccessor? TryMap()
    {
        if (Environment.GetEnvironmentVariable(HitLayout.Variable) is not { Length: > 0 } path)
        {
            return null;
        }

        try
        {
            const FileShare Shared = FileShare.ReadWrite | FileShare.Delete;
            using var file = new FileStream(path, FileMode.Open, FileAccess.ReadWrite, Shared);
            using var map = MemoryMappedFile.CreateFromFile(
                file,
                mapName: null,
                capacity: 0,
                MemoryMappedFileAccess.ReadWrite,
                HandleInheritability.None,
                leaveOpen: true
            );
            return map.CreateViewAccessor();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            // The tests must run all the same. The flag stays unset, so the host gets no receipt.
            return null;
        }
    }

    private static List<WovenModule> ReadLayout() =>
        View is null ? [] : HitLayout.Read(new UnmanagedMemoryStream(Start, View.Capacity));

    /// <summary>Another copy of a user's assembly has no probes, so what runs in it would be missed.</summary>
    private static void Check(Assembly assembly)
    {
        if (assembly.IsDynamic || Modules.Count == 0)
        {
            return;
        }

        var name = assembly.FullName?.Split(',')[0];
        if (Modules.Find(module => module.Name == name) is { } woven)
        {
            if (woven.Id != assembly.ManifestModule.ModuleVersionId)
            {
                Start[HitLayout.UnwovenFlag] = 1;
            }
        }
    }
}
