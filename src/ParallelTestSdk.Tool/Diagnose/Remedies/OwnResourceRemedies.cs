using System.Text.RegularExpressions;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Tool.Diagnose.Resources;

namespace ParallelTestSdk.Tool.Diagnose.Remedies;

/// <summary>Lists the ways to give each worker its own copy of a resource, the likeliest first.</summary>
/// <param name="isInTempFolder">Whether a path may have come from <see cref="Path.GetTempPath"/>.</param>
/// <param name="mayAddHooks">False if the project has worker hooks already, which ours would replace.</param>
internal sealed partial class OwnResourceRemedies(
    SuiteSettings suite,
    Func<string, bool> isInTempFolder,
    bool mayAddHooks
)
{
    private const int MaxRemedies = 4;

    /// <summary>Those that need no change of the tests.</summary>
    public List<Remedy> WithoutCodeChange(Resource resource)
    {
        IEnumerable<Remedy> remedies = resource.Kind switch
        {
            ResourceKind.Database => new DatabaseRemedies(resource, suite, mayAddHooks).Of(suite.Settings),
            ResourceKind.Port => ForPort(resource),
            ResourceKind.Server => [],
            _ => ForPath(resource),
        };
        return [.. remedies.DistinctBy(remedy => ProjectLines.AsProject([remedy.Shown])).Take(MaxRemedies)];
    }

    /// <summary>For a resource that the code names itself: a new variable, and the code that reads it.</summary>
    public Remedy WithCodeChange(Resource resource)
    {
        var name = $"TEST_{resource.Noun.ToUpperInvariant()}";
        var literal = suite
            .Literals.Where(text => IsAddressOf(resource, text))
            .MaxBy(text => ConnectionString.Parse(text) is not null);
        var current = literal ?? resource.ShortName;
        var remedy = resource.Kind switch
        {
            ResourceKind.Database => new DatabaseRemedies(resource, suite, mayAddHooks)
                .Of([new(name) { Value = current }])
                .First(),
            ResourceKind.Port => Remedy.OfVariable(name, resource.Port > 0 ? WithOwnPort(current, resource) : "{port}"),
            ResourceKind.Server when resource.Product == Resource.Redis => Remedy.OfVariable(
                name,
                $"{resource.Host}:{resource.Port},defaultDatabase={{worker}}"
            ),
            ResourceKind.Server => Remedy.OfVariable(name, "tests_{worker}"),
            _ => Remedy.OfVariable(name, WithOwnPath(current, resource)),
        };
        var read = $"Environment.GetEnvironmentVariable(\"{name}\")";
        var hasFallback = literal is not null && resource.Kind != ResourceKind.Server;
        var code = hasFallback ? $"{read} ?? {CSharpText(Passwords.HideInPlace(current))}" : read;
        var isNumber = resource.Kind == ResourceKind.Port && current.All(char.IsAsciiDigit);
        return remedy with { Tried = null, CodeChange = isNumber ? $"int.Parse({code})" : code };
    }

    /// <summary>A sentence that only speaks of the resource is none.</summary>
    private static bool IsAddressOf(Resource resource, string text) =>
        resource.Kind == ResourceKind.Database
            ? text == resource.Name || ConnectionString.WithDatabase(text, resource.Name, "") is not null
            : resource.IsNamedIn(text)
                && (
                    !text.Contains(' ', StringComparison.Ordinal)
                    || text.Contains('=', StringComparison.Ordinal)
                    || Path.IsPathRooted(text)
                );

    private static string CSharpText(string text) =>
        $"\"{text.Replace(@"\", @"\\", StringComparison.Ordinal).Replace("\"", "\\\"", StringComparison.Ordinal)}\"";

    private static string WithOwnPort(string value, Resource port) =>
        WholeWord.Replace(value, port.ShortName, "{port}");

    /// <summary>Replaces the path up to the resource's name, also inside a connection string.</summary>
    private static string WithOwnPath(string value, Resource resource)
    {
        var own = resource.IsFile ? $"{{temp}}/{resource.ShortName}" : "{temp}";
        return Regex.Replace(
            value,
            $@"(?<=^|=\s*[""']?|file:)(?!file:|[\s""'])[^=;]*{Regex.Escape(resource.ShortName)}",
            _ => own
        );
    }

    [GeneratedRegex("DIR|FOLDER|ROOT|.PATH", RegexOptions.IgnoreCase)]
    private static partial Regex FolderName();

    [GeneratedRegex("DB|DATABASE|SQLITE|FILE", RegexOptions.IgnoreCase)]
    private static partial Regex FileName();

    [GeneratedRegex("CONN", RegexOptions.IgnoreCase)]
    private static partial Regex ConnectionName();

    [GeneratedRegex("(^|_)(?i:port)|[a-z]Port")]
    private static partial Regex PortName();

    private IEnumerable<Setting> Unset() => suite.Settings.Where(setting => setting.Value is null);

    private IEnumerable<Remedy> ForPort(Resource port)
    {
        var naming = suite
            .Settings.Where(setting => port.IsNamedIn(setting.Value))
            .DistinctBy(setting => setting.Name)
            .ToList();
        var each = naming.ConvertAll(setting => Remedy.OfVariable(setting.Name, WithOwnPort(setting.Value!, port)));

        // A server and its clients may each have a setting.
        if (each.Count > 0)
        {
            yield return new Remedy(
                string.Join(", ", each.Select(remedy => remedy.Label)),
                ProjectLines.OfItems([.. each.SelectMany(remedy => remedy.Shown.Items)]),
                ProjectLines.OfItems([.. each.SelectMany(remedy => remedy.Tried!.Items)])
            );
        }

        foreach (var setting in Unset())
        {
            if (setting.Nearby.FirstOrDefault(port.IsNamedIn) is { } fallback)
            {
                yield return Remedy.OfVariable(setting.Name, WithOwnPort(fallback, port));
            }
        }

        var maybePorts = port.Port > 0 ? Unset() : suite.Settings;
        foreach (var setting in maybePorts.Where(setting => PortName().IsMatch(setting.Name)))
        {
            yield return Remedy.OfVariable(setting.Name, "{port}");
        }
    }

    private IEnumerable<Remedy> ForPath(Resource path)
    {
        foreach (var setting in suite.Settings.Where(setting => path.IsNamedIn(setting.Value)))
        {
            yield return Remedy.OfVariable(setting.Name, WithOwnPath(setting.Value!, path));
        }

        foreach (var setting in suite.Settings.Where(setting => IsFolderOf(path, setting.Value)))
        {
            yield return Remedy.OfVariable(setting.Name, "{temp}");
        }

        foreach (var setting in Unset())
        {
            if (setting.Nearby.FirstOrDefault(path.IsNamedIn) is { } fallback)
            {
                var isFolder = FolderName().IsMatch(setting.Name) && !FileName().IsMatch(setting.Name);
                yield return Remedy.OfVariable(setting.Name, isFolder ? "{temp}" : WithOwnPath(fallback, path));
            }
        }

        if (isInTempFolder(path.Name))
        {
            // Path.GetTempPath reads the first on Unix, and the second on Windows.
            var lines = ProjectLines.OfItems(
                ProjectLines.Variable("TMPDIR", "{temp}"),
                ProjectLines.Variable("TMP", "{temp}")
            );
            yield return new Remedy("a temp folder", lines, lines);
        }

        foreach (var setting in Unset())
        {
            if (GuessByName(setting.Name, path) is { } value)
            {
                yield return Remedy.OfVariable(setting.Name, value);
            }
        }
    }

    /// <summary>Whether the value is the folder that the path is in, or the end of that folder's path.</summary>
    private static bool IsFolderOf(Resource path, string? value)
    {
        var folder = Path.GetDirectoryName(path.Name)!.Replace('\\', '/');
        var end = value?.Replace('\\', '/').Trim('.', '/');
        return end is { Length: > 0 } && $"/{folder}".EndsWith($"/{end}", StringComparison.Ordinal);
    }

    private static string? GuessByName(string name, Resource path)
    {
        if (path.Kind == ResourceKind.SqliteFile && ConnectionName().IsMatch(name))
        {
            return $"Data Source={{temp}}/{path.ShortName}";
        }

        if (path.IsFile && FileName().IsMatch(name) && name != "PGDATABASE")
        {
            return $"{{temp}}/{path.ShortName}";
        }

        return FolderName().IsMatch(name) ? "{temp}" : null;
    }
}
