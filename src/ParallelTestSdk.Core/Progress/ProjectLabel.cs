using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.Progress;

/// <summary>Tells the lines of projects and target frameworks that run side by side apart.</summary>
internal sealed class ProjectLabel(RunConfig config)
{
    public string Name { get; } =
        Words.Safe(config.AssemblyName) + (config.HasManyFrameworks ? $" {config.TargetFramework}" : "");

    /// <summary>
    /// Puts the name before a line that starts with our prefix, unless the command tests only this project. Any other
    /// line has the name already, is a detail of the line above it, or is a command to a CI system.
    /// </summary>
    public string AddTo(string line) =>
        config.Request is not null && line.StartsWith(Words.Prefix, StringComparison.Ordinal)
            ? $"[{Name}] {line}"
            : line;
}
