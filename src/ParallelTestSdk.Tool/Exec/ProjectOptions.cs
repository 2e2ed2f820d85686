using System.CommandLine;
using ParallelTestSdk.Core.Options;

namespace ParallelTestSdk.Tool.Exec;

/// <summary>The options by which a command names projects and their settings, spelt as for <c>dotnet test</c>.</summary>
internal sealed class ProjectOptions
{
    private readonly Option<string> project = new("--project")
    {
        Description = "A project, a solution, or a folder that holds one. Default: the current folder.",
        HelpName = "path",
    };
    private readonly Option<string> configuration = new("--configuration", "-c")
    {
        Description = "Such as Release.",
        HelpName = "name",
    };
    private readonly Option<string> framework = new("--framework", "-f")
    {
        Description = "One of the project's target frameworks.",
        HelpName = "name",
    };
    private readonly Option<string[]> properties = new("--property", "-p")
    {
        Description = "An MSBuild property, such as -p:ParallelWorkers=4. May be repeated.",
        HelpName = "name=value",
    };

    public void AddTo(Command command) =>
        Array.ForEach<Option>([project, configuration, framework, properties], command.Options.Add);

    /// <param name="command">The parsed command line.</param>
    /// <param name="further">Properties that the command sets itself, as <c>Name=value</c>.</param>
    public List<RunConfig> Read(ParseResult command, params string[] further) =>
        ProjectSettings.Read(
            command.GetValue(project) is { Length: > 0 } path ? path : ".",
            [
                .. command.GetValue(configuration) is { } name ? [$"Configuration={name}"] : Array.Empty<string>(),
                .. command.GetValue(properties) ?? [],
                .. further,
            ],
            command.GetValue(framework)
        );
}
