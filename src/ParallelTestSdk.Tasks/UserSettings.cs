using System.Xml;
using System.Xml.Linq;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Core.Options;

namespace ParallelTestSdk.Tasks;

/// <summary>The run settings that the user gave, in a file or after <c>--</c>.</summary>
/// <param name="file">A file to read in place of the one that MSBuild knows.</param>
internal sealed class UserSettings(RunConfig config, string? file = null)
{
    private readonly string[] arguments = config.CommandLineSettings.Split(
        [';', '\n'],
        StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries
    );

    public string? FilePath { get; } =
        (file ?? config.SettingsFile) is { Length: > 0 } path
            ? Path.GetFullPath(path.Replace('\\', Path.DirectorySeparatorChar), config.ProjectFolder)
            : null;

    /// <summary>Null without a file, or with one that cannot be read, which VSTest will report.</summary>
    public XElement? Root => field ??= Load();

    /// <param name="path">Such as <c>RunConfiguration/TargetPlatform</c>.</param>
    public string? Get(string path)
    {
        var prefix = path.Replace('/', '.') + "=";
        return arguments
            .LastOrDefault(argument => argument.StartsWith(prefix, StringComparison.Ordinal))
            ?[prefix.Length..]
            ?? SettingsXml.Get(Root, path);
    }

    public bool IsTrue(string path) => "true".Equals(Get(path)?.Trim(), StringComparison.OrdinalIgnoreCase);

    /// <summary>The value that a variable has in the user's test host.</summary>
    public string? Variable(string name) =>
        (Get($"RunConfiguration/EnvironmentVariables/{name}") ?? Environment.GetEnvironmentVariable(name))
            is { Length: > 0 } value
            ? value
            : null;

    private XElement? Load()
    {
        try
        {
            return FilePath is null ? null : XElement.Load(FilePath);
        }
        catch (Exception error) when (error is XmlException or IOException or UnauthorizedAccessException)
        {
            DiagnosticLog.Swallowed(error);
            return null;
        }
    }
}
