using Microsoft.Build.Framework;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Tasks;

/// <summary>Writes a project's config for the tool, which brings its own copy so that both use one format.</summary>
public sealed class WriteParallelSettings : Microsoft.Build.Utilities.Task
{
    [Required]
    public ITaskItem Values { get; set; } = null!;

    public ITaskItem[] Items { get; set; } = [];

    [Required]
    public string Folder { get; set; } = "";

    public override bool Execute()
    {
        try
        {
            var config = ConfigReader.Read(Values, Items, BuildEngine6.GetGlobalProperties());
            RunConfigFile.Write(Path.Combine(Folder, $"{Guid.NewGuid():N}.config"), config);
        }
        catch (UserErrorException error)
        {
            this.LogUserError(error);
        }

        return !Log.HasLoggedErrors;
    }
}
