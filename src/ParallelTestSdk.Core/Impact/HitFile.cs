namespace ParallelTestSdk.Core.Impact;

/// <summary>Makes and reads the files of <see cref="HitLayout"/> for one build.</summary>
internal sealed class HitFile
{
    private readonly IReadOnlyList<AssemblyMap> assemblies;
    private readonly List<WovenModule> modules = [];
    private readonly int length;

    public HitFile(IReadOnlyList<AssemblyMap> assemblies)
    {
        this.assemblies = assemblies;

        // The header's length does not depend on the offsets in it.
        length = HitLayout.Header([.. assemblies.Select(map => new WovenModule(map.Name, map.Id, Offset: 0))]).Length;
        foreach (var map in assemblies)
        {
            modules.Add(new WovenModule(map.Name, map.Id, Offset: length));
            length += map.Methods.Count;
        }
    }

    public byte[] Empty()
    {
        var bytes = new byte[length];
        HitLayout.Header(modules).CopyTo(bytes, index: 0);
        return bytes;
    }

    /// <returns>Why the file does not show all that its host ran, or null.</returns>
    public string? WhyIncomplete(byte[] file)
    {
        if (file.Length != length || file[HitLayout.RecordedFlag] == 0)
        {
            return "its host recorded nothing";
        }

        return file[HitLayout.UnwovenFlag] == 0 ? null : "its host loaded a project's assembly from another folder";
    }

    public List<CodePart> MethodsRun(byte[] file)
    {
        var methods = new List<CodePart>();
        foreach (var (map, module) in assemblies.Zip(modules))
        {
            for (var index = 0; index < map.Methods.Count; index++)
            {
                if (file[module.Offset + index] != 0)
                {
                    methods.Add(map.Methods[index]);
                }
            }
        }

        return methods;
    }
}
