using System.Text.Json.Nodes;
using Microsoft.Build.Framework;
using ParallelTestSdk.Core.Files;

namespace ParallelTestSdk.Tasks.Packing;

/// <summary>Copies NuGet's assets file as it would be if the reference to us had <c>PrivateAssets="all"</c>.</summary>
[MSBuildMultiThreadableTask]
public sealed class WritePrivateAssets : Microsoft.Build.Utilities.Task
{
    [Required]
    public string Source { get; set; } = "";

    [Required]
    public string Destination { get; set; } = "";

    public override bool Execute()
    {
        var assets = JsonNode.Parse(File.ReadAllText(Source))!;
        foreach (var (_, framework) in assets["project"]?["frameworks"]?.AsObject() ?? [])
        {
            foreach (var (package, dependency) in framework?["dependencies"]?.AsObject() ?? [])
            {
                if (package.Equals("ParallelTestSdk", StringComparison.OrdinalIgnoreCase) && dependency is JsonObject)
                {
                    // A value that is there already is the user's own PrivateAssets.
                    dependency["suppressParent"] ??= "All";
                }
            }
        }

        TextFile.Write(Destination, assets.ToJsonString());
        return true;
    }
}
