using System.Globalization;
using System.Text.RegularExpressions;

namespace ParallelTestSdk.PackageTests.Harness;

/// <summary>One line that a sample's probe wrote.</summary>
internal sealed partial record ProbeRecord(
    string Name,
    int ProcessId,
    int ParentProcessId,
    DateTime Time,
    IReadOnlyDictionary<string, string> Variables
)
{
    /// <summary>False for fixtures, data sources and the like, whose names start with a kind and a colon.</summary>
    public bool IsTest => !Kind().IsMatch(Name);

    public string Class => Name[..Name.Split('(')[0].LastIndexOf('.')];

    public string? Worker => this["TEST_ENV_NUMBER"];

    public string? Groups => this["PARALLEL_TEST_GROUPS"];

    public string? RunId => this["PARALLEL_TEST_RUN_ID"];

    public string? Attempt => this["PARALLEL_TEST_ATTEMPT"];

    /// <summary>Null where the variable was not set.</summary>
    public string? this[string variable] => Variables.GetValueOrDefault(variable);

    public static IReadOnlyList<ProbeRecord> Read(string path)
    {
        if (!File.Exists(path))
        {
            return [];
        }

        var text = "";
        if (!Poll.Until(() => TryRead(path, out text), DotnetProcess.TimeLimit))
        {
            throw new TimeoutException($"{path} stayed locked.");
        }

        return [.. text.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(Parse)];
    }

    public override string ToString() => $"{Name} in process {ProcessId} with {string.Join(' ', Variables)}";

    private static bool TryRead(string path, out string text)
    {
        try
        {
            text = File.ReadAllText(path);
            return true;
        }
        catch (IOException)
        {
            // A probe holds the lock.
            text = "";
            return false;
        }
    }

    private static ProbeRecord Parse(string line)
    {
        var fields = Array.ConvertAll(line.Split('\t'), Uri.UnescapeDataString);
        return new ProbeRecord(
            fields[0],
            int.Parse(fields[1], CultureInfo.InvariantCulture),
            int.Parse(fields[2], CultureInfo.InvariantCulture),
            new DateTime(long.Parse(fields[3], CultureInfo.InvariantCulture), DateTimeKind.Utc),
            fields[4..].Select(field => field.Split('=', 2)).ToDictionary(pair => pair[0], pair => pair[1])
        );
    }

    [GeneratedRegex("^[a-z]+:")]
    private static partial Regex Kind();
}
