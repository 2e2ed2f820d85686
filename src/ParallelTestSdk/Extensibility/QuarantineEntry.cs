namespace ParallelTestSdk.Extensibility;

/// <summary>A quarantined test. JSON serializers can read and write it as it is.</summary>
public sealed class QuarantineEntry
{
    /// <summary>The name of the test's assembly, or an empty string for a test of this name in any assembly.</summary>
    public string Assembly { get; set; } = "";

    /// <summary>The test's name, with its class and its row's arguments.</summary>
    public string Test { get; set; } = "";

    /// <summary>What a store finds the entry by: <c>Assembly/Test</c>.</summary>
    public string Key => Assembly + "/" + Test;

    /// <summary>When the test was quarantined.</summary>
    public DateTimeOffset? Added { get; set; }

    /// <summary>When a recording run last saw it fail.</summary>
    public DateTimeOffset? LastFailed { get; set; }

    /// <summary>The recording runs in a row in which it has passed at the first attempt.</summary>
    public int Passes { get; set; }

    /// <summary>The message of its last failure, as one line.</summary>
    public string LastFailure { get; set; } = "";

    /// <summary>The user's extra fields, such as a commit or a link to the build.</summary>
    public IReadOnlyDictionary<string, string> Fields { get; set; } = new Dictionary<string, string>();
}
