using System.Xml.Linq;
using ParallelTestSdk.Core.Files;

namespace ParallelTestSdk.Core.Mtp;

internal enum MtpFramework
{
    Other,
    Xunit,
    MSTest,
    NUnit,
    TUnit,
}

/// <param name="Name">Without its dashes.</param>
/// <param name="Provider">The display name of the extension that has the option.</param>
internal sealed record MtpOption(string Name, string[] Values, string Provider = "");

/// <summary>What the user asked of an MTP application. The bridge's <c>RequestFile</c> writes it.</summary>
/// <param name="Options">All that are set, from whatever source; null if MTP would not tell.</param>
internal sealed record MtpRequest(
    MtpFramework Framework,
    string FrameworkName,
    string ResultsFolder,
    bool Debugged,
    IReadOnlyList<MtpOption>? Options
)
{
    private const string SettingsFileVariable = "TESTINGPLATFORM_VSTESTBRIDGE_RUNSETTINGS_FILE";
    private const string SettingsXmlVariable = "TESTINGPLATFORM_EXPERIMENTAL_VSTEST_RUNSETTINGS";

    /// <summary>The user's filter options, as on a command line; empty if there are none.</summary>
    public string Filter
    {
        get
        {
            var words = new List<string>();
            foreach (var option in Options ?? [])
            {
                if (option.Name.Contains("filter", StringComparison.Ordinal))
                {
                    words.Add($"--{option.Name}");
                    words.AddRange(option.Values);
                }
            }

            return string.Join(' ', words);
        }
    }

    public static MtpRequest Read(string path)
    {
        using var reader = new BinaryReader(File.OpenRead(path));
        var frameworkAssembly = reader.ReadString();
        var frameworkName = reader.ReadString();
        var resultsFolder = reader.ReadString();
        var debugged = reader.ReadBoolean();
        var optionsAreKnown = reader.ReadBoolean();
        var options = new MtpOption[reader.ReadInt32()];
        for (var index = 0; index < options.Length; index++)
        {
            options[index] = ReadOption(reader);
        }

        var framework = FrameworkOf(frameworkAssembly);
        return new MtpRequest(framework, frameworkName, resultsFolder, debugged, optionsAreKnown ? options : null);
    }

    /// <returns>Null if the option is not set.</returns>
    public string[]? Values(string option) => Options?.FirstOrDefault(set => set.Name == option)?.Values;

    /// <summary>The run settings that MSTest and NUnit would see.</summary>
    /// <param name="variables">Looks up an environment variable.</param>
    public XElement ReadSettings(Func<string, string?> variables) => SettingsXml.Parse(ReadSettingsText(variables));

    public bool IsFiltered(XElement settings) =>
        Filter.Length > 0
        || SettingsXml.Get(settings, "RunConfiguration/TestCaseFilter") is not null
        || SettingsXml.Get(settings, "NUnit/Where") is not null;

    /// <summary>
    /// A run setting by its path, or an option as <c>--name</c>. Under MTP, xUnit's settings are command-line options.
    /// </summary>
    public string? Setting(XElement settings, string path) =>
        path switch
        {
            ['-', '-', .. var option] => Values(option) is { } values ? string.Join(' ', values) : null,
            "RunConfiguration/ResultsDirectory" => ResultsFolder,
            "xUnit/MaxParallelThreads" => Values("max-threads")?.FirstOrDefault(),
            "xUnit/ParallelizeTestCollections" => XunitRunsCollectionsInParallel()?.ToString(),
            _ => SettingsXml.Get(settings, path),
        };

    private static MtpOption ReadOption(BinaryReader reader)
    {
        var name = reader.ReadString();
        var provider = reader.ReadString();
        var values = new string[reader.ReadInt32()];
        for (var index = 0; index < values.Length; index++)
        {
            values[index] = reader.ReadString();
        }

        return new MtpOption(name, values, provider);
    }

    private static MtpFramework FrameworkOf(string assembly) =>
        assembly switch
        {
            _ when assembly.StartsWith("xunit.v3.", StringComparison.Ordinal) => MtpFramework.Xunit,
            _ when assembly.EndsWith("MSTest.TestAdapter", StringComparison.Ordinal) => MtpFramework.MSTest,
            "NUnit3.TestAdapter" => MtpFramework.NUnit,
            "TUnit.Engine" => MtpFramework.TUnit,
            _ => MtpFramework.Other,
        };

    private string ReadSettingsText(Func<string, string?> variables)
    {
        if (Framework is not (MtpFramework.MSTest or MtpFramework.NUnit))
        {
            return "";
        }

        var option = Values("settings");
        if (option is null && variables(SettingsXmlVariable) is { Length: > 0 } xml)
        {
            return xml;
        }

        var path = option?.FirstOrDefault() ?? variables(SettingsFileVariable);
        return File.Exists(path) ? File.ReadAllText(path) : "";
    }

    /// <returns>Null if the user has not said.</returns>
    private bool? XunitRunsCollectionsInParallel()
    {
        var mode = Values("parallel")?.FirstOrDefault();
        return mode is null ? null : !mode.Equals("none", StringComparison.OrdinalIgnoreCase);
    }
}
