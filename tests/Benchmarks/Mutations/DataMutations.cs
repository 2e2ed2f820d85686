using Mono.Cecil;

namespace ParallelTestSdk.Benchmarks.Mutations;

/// <summary>Changes one letter or digit of a data file or an embedded resource.</summary>
internal static class DataMutations
{
    private const int PlacesPerFile = 8;

    public static IEnumerable<Mutation> Find(Mutant mutant) =>
        [
            .. OfFiles(mutant, "copied file", mutant.Project.CopiedDataFiles()),
            .. OfFiles(mutant, "file in the project", mutant.Project.UncopiedDataFiles()),
            .. OfFiles(mutant, "file outside the project", mutant.Project.OtherDataFiles),
            .. mutant.Modules.SelectMany(module => OfResources(mutant, module)),
        ];

    private static IEnumerable<Mutation> OfFiles(Mutant mutant, string variety, IEnumerable<string> paths)
    {
        foreach (var path in paths)
        {
            var bytes = File.ReadAllBytes(path);
            foreach (var position in Places(bytes, start: 0))
            {
                var place = $"{Path.GetRelativePath(mutant.Project.Folder, path)} at {position}";
                yield return new Mutation(variety, place, () => mutant.SetData(path, Changed(bytes, position)));
            }
        }
    }

    private static IEnumerable<Mutation> OfResources(Mutant mutant, ModuleDefinition module)
    {
        foreach (var resource in module.Resources.OfType<EmbeddedResource>())
        {
            var bytes = resource.GetResourceData();

            // A compiled .resx file has its header and names first, and its texts last.
            var start = resource.Name.EndsWith(".resources", StringComparison.Ordinal) ? bytes.Length * 3 / 4 : 0;
            foreach (var position in Places(bytes, start))
            {
                var changed = new EmbeddedResource(resource.Name, resource.Attributes, Changed(bytes, position));
                yield return mutant.Edit(module, "embedded file", $"{resource.Name} at {position}", () =>
                    module.Resources[module.Resources.IndexOf(resource)] = changed
                );
            }
        }
    }

    /// <summary>Letters and digits, evenly spread.</summary>
    private static IEnumerable<int> Places(byte[] bytes, int start)
    {
        var all = Enumerable
            .Range(start, bytes.Length - start)
            .Where(position => char.IsAsciiLetterOrDigit((char)bytes[position]))
            .ToList();
        return all.Chunk((all.Count / PlacesPerFile) + 1).Select(chunk => chunk[0]);
    }

    private static byte[] Changed(byte[] bytes, int position)
    {
        byte[] changed = [.. bytes];
        var isLastOfItsRange = (char)bytes[position] is '9' or 'z' or 'Z';
        changed[position] = (byte)(bytes[position] + (isLastOfItsRange ? -1 : 1));
        return changed;
    }
}
