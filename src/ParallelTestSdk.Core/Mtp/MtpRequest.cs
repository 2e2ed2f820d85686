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

/// <summary>What the user asked of an MTP application, as the bridge found it there.</summary>
/// <param name="Options">All that are set, from whatever source; null if MTP would not tell.</param>
internal sealed record MtpRequest(
    MtpFramework Framework,
    string FrameworkName,
    string ResultsFolder,
    bool Debugged,
    IReadOnlyList<MtpOption>? Options
)
{
    /// <summary>The user's selection in words; empty if there is none.</summary>
    public string Filter =>
        string.Join(
            ' ',
            (Options ?? [])
                .Where(option => option.Name.Contains("filter", StringComparison.Ordinal))
                .SelectMany(option => option.Values.Prepend($"--{option.Name}"))
        );

    public static MtpRequest Read(string path)
    {
        using var reader = new BinaryReader(File.OpenRead(path));
        var (assembly, name, results, debugged, known) = (
            reader.ReadString(),
            reader.ReadString(),
            reader.ReadString(),
            reader.ReadBoolean(),
            reader.ReadBoolean()
        );
        var options = new MtpOption[reader.ReadInt32()];
        for (var index = 0; index < options.Length; index++)
        {
            var (option, provider) = (reader.ReadString(), reader.ReadString());
            options[index] = new(
                option,
                [.. Enumerable.Range(0, reader.ReadInt32()).Select(_ => reader.ReadString())],
                provider
            );
        }

        var framework =
            assembly.StartsWith("xunit.v3.", StringComparison.Ordinal) ? MtpFramework.Xunit
            : assembly.EndsWith("MSTest.TestAdapter", StringComparison.Ordinal) ? MtpFramework.MSTest
            : assembly switch
            {
                "NUnit3.TestAdapter" => MtpFramework.NUnit,
                "TUnit.Engine" => MtpFramework.TUnit,
                _ => MtpFramework.Other,
            };
        return new(framework, name, results, debugged, known ? options : null);
    }

    /// <returns>Null if the option is not set.</returns>
    public string[]? Values(string option) => Options?.FirstOrDefault(set => set.Name == option)?.Values;

    /// <summary>The run settings that MSTest and NUnit would see.</summary>
    /// <param name="variables">Looks up an environment variable.</param>
    public XElement ReadSettings(Func<string, string?> variables)
    {
        var path = Values("settings")?.FirstOrDefault() ?? variables("TESTINGPLATFORM_VSTESTBRIDGE_RUNSETTINGS_FILE");
        var inline = Values("settings") is null ? variables("TESTINGPLATFORM_EXPERIMENTAL_VSTEST_RUNSETTINGS") : null;
        return SettingsXml.Parse(
            Framework is not (MtpFramework.MSTest or MtpFramework.NUnit) ? ""
            : inline is { Length: > 0 } ? inline
            : File.Exists(path) ? File.ReadAllText(path)
            : ""
        );
    }

    public bool IsFiltered(XElement settings) =>
        Filter.Length > 0
        || (SettingsXml.Get(settings, "RunConfiguration/TestCaseFilter") ?? SettingsXml.Get(settings, "NUnit/Where"))
            is not null;

    /// <summary>A run setting by its path. xUnit's are options here.</summary>
    public string? Setting(XElement settings, string path) =>
        path switch
        {
            "RunConfiguration/ResultsDirectory" => ResultsFolder,
            "xUnit/MaxParallelThreads" => Values("max-threads")?.FirstOrDefault(),
            "xUnit/ParallelizeTestCollections" => Values("parallel")?.FirstOrDefault() is { } mode
                ? $"{!mode.Equals("none", StringComparison.OrdinalIgnoreCase)}"
                : null,
            _ => SettingsXml.Get(settings, path),
        };
}
