using ParallelTestSdk.Core.Options;

namespace ParallelTestSdk.Tasks.Mtp;

/// <summary>The options and run settings of <c>dotnet test</c>, before any application has parsed them.</summary>
internal sealed class MtpCommandSettings(RunConfig config, string[] arguments)
{
    /// <param name="path">That of a run setting, or an option as <c>--name</c>.</param>
    public string? Get(string path)
    {
        if (path.StartsWith("--", StringComparison.Ordinal))
        {
            return Option(path);
        }

        var file = Option("--settings") is { Length: > 0 } typed ? Path.GetFullPath(typed, config.StartupFolder) : null;
        return new UserSettings(config, file).Get(path);
    }

    private string? Option(string name)
    {
        for (var index = 0; index < arguments.Length; index++)
        {
            var parts = arguments[index].Split(['=', ':'], 2);
            if (parts[0] == name)
            {
                return parts.Length > 1 ? parts[1] : arguments.ElementAtOrDefault(index + 1);
            }
        }

        return null;
    }
}
