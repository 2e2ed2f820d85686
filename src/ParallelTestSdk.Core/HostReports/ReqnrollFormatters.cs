using System.Text.Json;
using System.Text.Json.Nodes;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Logging;

namespace ParallelTestSdk.Core.HostReports;

/// <summary>The formatters that Reqnroll 3 would run, and the variables that give each host its own files.</summary>
internal sealed class ReqnrollFormatters
{
    public const string AssemblyFileName = "Reqnroll.dll";

    public static readonly JsonDocumentOptions Lenient = new()
    {
        CommentHandling = JsonCommentHandling.Skip,
        AllowTrailingCommas = true,
    };

    private const string JsonVariable = "REQNROLL_FORMATTERS";
    private const string VariablePrefix = "REQNROLL_FORMATTERS_";
    private const string DisabledVariable = "REQNROLL_FORMATTERS_DISABLED";
    private const string PathSetting = "outputFilePath";
    private const string Message = "message";
    private const string Html = "html";

    private static readonly JsonNodeOptions AnyCase = new() { PropertyNameCaseInsensitive = true };

    private readonly string assemblyPath;
    private readonly IReadOnlyDictionary<string, string> variables;

    /// <summary>Each formatter's settings.</summary>
    private readonly Dictionary<string, JsonObject> formatters = new(StringComparer.OrdinalIgnoreCase);
    private readonly Dictionary<string, FormatterPath> paths = new(StringComparer.OrdinalIgnoreCase);

    private ReqnrollFormatters(string assemblyPath, IReadOnlyDictionary<string, string> variables)
    {
        this.assemblyPath = assemblyPath;
        this.variables = variables;
    }

    /// <returns>Null if no formatter writes a file, or if Reqnroll will refuse the configuration.</returns>
    public static ReqnrollFormatters? Read(string assemblyPath, IReadOnlyDictionary<string, string> variables)
    {
        var folder = Path.GetDirectoryName(assemblyPath)!;
        var isDisabled = bool.TryParse(variables.GetValueOrDefault(DisabledVariable), out var isOn) && isOn;
        if (isDisabled || !File.Exists(Path.Combine(folder, AssemblyFileName)))
        {
            return null;
        }

        // A later source replaces a formatter's settings as a whole.
        var read = new ReqnrollFormatters(assemblyPath, variables);
        string[] files = [Path.Combine(folder, "reqnroll.json"), Path.Combine(folder, "specflow.json")];
        read.AddJson(Array.Find(files, File.Exists) is { } file ? TextFile.Read(file) : null);
        read.AddJson(variables.GetValueOrDefault(JsonVariable));
        foreach (var (name, value) in variables)
        {
            if (FormatterOf(name) is { } formatter && !read.TryAddVariable(formatter, value.Trim()))
            {
                return null;
            }
        }

        read.FindPaths();
        return read.paths.Count > 0 ? read : null;
    }

    public Dictionary<string, string> Variables(string hostFolder)
    {
        var redirected = new JsonObject(AnyCase);
        foreach (var (name, path) in paths)
        {
            var settings = formatters.GetValueOrDefault(name)?.DeepClone() ?? new JsonObject();
            settings[PathSetting] = path.InHost(hostFolder);
            redirected[name] = settings;
        }

        // The formatters that only the user's variable names must stay in it.
        foreach (var (name, settings) in formatters.Where(formatter => !paths.ContainsKey(formatter.Key)))
        {
            redirected[name] = settings.DeepClone();
        }

        var json = new JsonObject { ["formatters"] = redirected };
        var result = new Dictionary<string, string> { [JsonVariable] = json.ToJsonString() };

        // A formatter's own variable would win over ours. Reqnroll ignores an empty one.
        foreach (var name in variables.Keys.Where(name => paths.ContainsKey(FormatterOf(name) ?? "")))
        {
            result[name] = "";
        }

        return result;
    }

    /// <param name="workFolder">The hosts' current folder, to which the paths are relative.</param>
    /// <param name="scratchFolder">Takes temporary files.</param>
    public List<HostReport> Reports(string workFolder, string scratchFolder)
    {
        var reports = new List<HostReport>();
        if (paths.TryGetValue(Message, out var messages))
        {
            reports.Add(
                new ReqnrollReport(assemblyPath, workFolder, scratchFolder, messages)
                {
                    WritesMessages = formatters.ContainsKey(Message),
                    Html = paths.GetValueOrDefault(Html),
                }
            );
        }

        foreach (var (name, path) in paths.Where(formatter => !IsBuiltIn(formatter.Key)))
        {
            reports.Add(new CustomFormatterReport(name, path, workFolder));
        }

        return reports;
    }

    private static bool IsBuiltIn(string name) => name.ToLowerInvariant() is Message or Html;

    private static string? FormatterOf(string variable) =>
        variable.StartsWith(VariablePrefix, StringComparison.OrdinalIgnoreCase)
            ? variable[VariablePrefix.Length..]
            : null;

    private void AddJson(string? text)
    {
        if (string.IsNullOrWhiteSpace(text))
        {
            return;
        }

        try
        {
            using var document = JsonDocument.Parse(text, Lenient);
            if (document.RootElement.TryGetProperty("formatters", out var section))
            {
                foreach (var formatter in section.EnumerateObject())
                {
                    var isObject = formatter.Value.ValueKind == JsonValueKind.Object;
                    var settings = isObject ? JsonObject.Create(formatter.Value.Clone(), AnyCase) : null;
                    formatters[formatter.Name] = settings ?? new JsonObject(AnyCase);
                }
            }
        }
        catch (JsonException error)
        {
            // Reqnroll ignores such a text too.
            DiagnosticLog.Swallowed(error);
        }
    }

    /// <param name="value"><c>true</c>, <c>false</c> or <c>name=value;name=value</c>.</param>
    private bool TryAddVariable(string formatter, string value)
    {
        if (value.Length == 0)
        {
            return true;
        }

        if (!bool.TryParse(value, out var isOn))
        {
            return TryAddSettings(formatter, value);
        }

        if (isOn)
        {
            formatters[formatter] = new JsonObject(AnyCase);
        }
        else
        {
            formatters.Remove(formatter);
        }

        return true;
    }

    private bool TryAddSettings(string formatter, string pairs)
    {
        var settings = new JsonObject(AnyCase);
        foreach (var pair in pairs.Split(';'))
        {
            if (pair.Split('=', count: 2, StringSplitOptions.TrimEntries) is not [var name, var value])
            {
                return false;
            }

            settings[name] = value;
        }

        formatters[formatter] = settings;
        return true;
    }

    private void FindPaths()
    {
        foreach (var (name, settings) in formatters)
        {
            var configured = settings[PathSetting]?.ToString().Trim() ?? "";

            // A plugin may be told to print to a device, which we must not replace as we do a file.
            var isDevice = configured.StartsWith("/dev/", StringComparison.Ordinal);
            if (IsBuiltIn(name) || !isDevice)
            {
                AddPath(name, configured);
            }
        }

        // The HTML report is made from the messages, so the hosts write those even if the user wants none.
        if (paths.ContainsKey(Html) && !paths.ContainsKey(Message))
        {
            AddPath(Message, "");
        }
    }

    private void AddPath(string name, string configured)
    {
        var defaultName = name.ToLowerInvariant() switch
        {
            Message => "reqnroll_report.ndjson",
            Html => "reqnroll_report.html",
            _ => "",
        };
        paths[name] = new FormatterPath($"formatter-{paths.Count + 1}", configured, defaultName, variables);
    }
}
