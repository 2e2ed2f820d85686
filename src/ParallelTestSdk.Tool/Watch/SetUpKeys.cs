using ParallelTestSdk.Core.Options;

namespace ParallelTestSdk.Tool.Watch;

/// <summary>Gives a text that is equal for two projects, or two states of one, if one set-up serves both.</summary>
internal sealed class SetUpKeys
{
    /// <summary>A hook may create a file that it names, which must not change its key.</summary>
    private readonly Dictionary<(string Folder, string Settings), string> given = [];

    public string Of(RunConfig config, RunOptions options)
    {
        var isolation = options.Isolation;
        string?[] hooks = [isolation.Setup, isolation.Teardown, isolation.WorkerSetup, isolation.WorkerTeardown];
        var numbering = $"{options.Workers.Count} {options.WorkerOffset} {options.FirstIs1} {options.NodeId}";

        // Placeholders such as {port} are compared by their names.
        var variables = isolation.Variables.Select(variable =>
            $"{variable.Name}={variable.Expand(placeholder => $"\0{placeholder}\0")}"
        );

        // A hook runs in its project's folder, so ./setup.sh is another script in each project.
        var scripts = isolation.PathsInHooks(config.ProjectFolder).Where(File.Exists);
        var settings = string.Join("\0\n", [numbering, .. hooks, .. variables.Order(StringComparer.Ordinal)]);
        given.TryAdd((config.ProjectFolder, settings), string.Join("\0\n", [settings, .. scripts]));
        return given[(config.ProjectFolder, settings)];
    }
}
