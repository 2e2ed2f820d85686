namespace ParallelTestSdk.Extensibility;

/// <summary>A quarantined test. JSON serializers can read and write it as it is.</summary>
public sealed class QuarantineEntry
{
    /// <summary>The name of the test's assembly, or an empty string for a test of this name in any assembly.</summary>
    public string Assembly { get; set; } = "";

    /// <summary>The test's name, with its class and its row's arguments.</summary>
    public string Test { get; set; } = "";

    /// <summary>The key under which a store keeps the entry: <c>Assembly/Test</c>.</summary>
    public string Key => Assembly + "/" + Test;

    /// <summary>When the test was quarantined.</summary>
    public DateTimeOffset? Added { get; set; }

    /// <summary>When the test last failed in a run that records to the quarantine list.</summary>
    public DateTimeOffset? LastFailed { get; set; }

    /// <summary>In how many recording runs in a row the test has passed at the first attempt.</summary>
    public int Passes { get; set; }

    /// <summary>The message of its last failure, as one line.</summary>
    public string LastFailure { get; set; } = "";

    /// <summary>The user's extra fields, such as a commit or a link to the build.</summary>
    public IReadOnlyDictionary<string, string> Fields { get; set; } = new Dictionary<string, string>();
}
