using System.CommandLine;
using ParallelTestSdk.Core.Options;

namespace ParallelTestSdk.Tool.Exec;

/// <summary>The options that name projects and their settings, spelt as for <c>dotnet test</c>.</summary>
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

    public void AddTo(Command command)
    {
        command.Add(project);
        command.Add(configuration);
        command.Add(framework);
        command.Add(properties);
    }

    public List<RunConfig> ReadConfigs(ParseResult command)
    {
        var path = command.GetValue(project) is { Length: > 0 } given ? given : ".";
        var allProperties = new List<string>();
        if (command.GetValue(configuration) is { } name)
        {
            allProperties.Add($"Configuration={name}");
        }

        allProperties.AddRange(command.GetValue(properties) ?? []);
        return ProjectSettings.Read(path, allProperties, command.GetValue(framework));
    }
}
