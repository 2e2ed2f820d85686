using System.CommandLine;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Core.Watching;

namespace ParallelTestSdk.Tool.Watch;

/// <summary>Which tests a round runs.</summary>
internal enum RoundKind
{
    Affected,
    Failures,
    All,
}

/// <summary>What the user has asked to watch, and the arguments of <c>dotnet</c> that follow from it.</summary>
/// <param name="Path">The full path of a project, a solution, or a folder that holds one.</param>
/// <param name="Properties">Each is <c>Name=value</c>, as after <c>-p:</c>.</param>
internal sealed record WatchRequest(string Path, IReadOnlyList<string> Properties, string? Framework, string? Filter)
{
    private IEnumerable<string> PropertyArguments => Properties.Select(property => "-p:" + property);

    private string[] MSBuild => ["msbuild", Path, "-nologo", "-verbosity:quiet", "-tl:off", .. PropertyArguments];

    public static WatchRequest Of(ParseResult command)
    {
        var given = command.GetValue<string>("--project");
        var path = System.IO.Path.GetFullPath(string.IsNullOrEmpty(given) ? "." : given);
        if (!System.IO.Path.Exists(path))
        {
            throw WrongUse.BadFile($"The project {Words.Safe(path)} does not exist.");
        }

        List<string> properties = [.. command.GetValue<string[]>("--property") ?? []];
        if (command.GetValue<string>("--configuration") is { } configuration)
        {
            properties.Insert(0, $"Configuration={configuration}");
        }

        return new(path, properties, command.GetValue<string>("--framework"), command.GetValue<string>("--filter"));
    }

    /// <summary>For all frameworks, and outside MSBuild's server, where NuGet would keep its caches.</summary>
    public string[] Restore() => [.. MSBuild, "-t:Restore", "-nodeReuse:false"];

    public string[] Build() =>
        Framework is null ? MSBuild : [.. MSBuild, DotnetCommand.Property("TargetFramework", Framework)];

    /// <summary>A property's last value counts, so the user's beat our defaults, and keys beat both.</summary>
    public List<string> Test(RoundKind kind, WatchRound round)
    {
        List<string> arguments =
        [
            "test",
            .. DotnetCommand.PathArguments(Path),
            "--no-build",
            "-p:ParallelImpact=skip",
            "-p:ParallelLastFailed=first",
            .. PropertyArguments,
            DotnetCommand.Property(WatchRound.Property, round.Root),
        ];
        if (kind != RoundKind.Affected)
        {
            arguments.Add(kind == RoundKind.All ? "-p:ParallelImpact=record" : "-p:ParallelLastFailed=only");
        }

        if (Framework is not null)
        {
            arguments.AddRange(["--framework", Framework]);
        }

        if (Filter is not null)
        {
            arguments.AddRange(["--filter", Filter]);
        }

        return arguments;
    }
}
