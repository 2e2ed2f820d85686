namespace ParallelTestSdk.Observer;

/// <summary>
/// How the tool and the observer talk, through a private folder. Each observed process writes one file. A line has
/// these fields, with tabs between: UTC ticks, <c>TEST_ENV_NUMBER</c>, a kind, and the kind's percent-encoded values.
/// </summary>
internal static class ObservationFormat
{
    /// <summary>The variable that names the folder.</summary>
    public const string FolderVariable = "PARALLEL_TEST_SDK_OBSERVE";

    /// <summary>The tool's list of variables whose values it wants to know, one on each line.</summary>
    public const string VariablesFile = "variables";

    /// <summary>The tool's list of paths whose changes it wants to know, one on each line.</summary>
    public const string PathsFile = "paths";

    public const string LogExtension = ".observed";

    /// <summary>A path that the process has opened.</summary>
    public const string Opened = "opened";

    /// <summary>A path that was created, written or deleted, by any process.</summary>
    public const string Changed = "changed";

    /// <summary>A port on which any process has begun to listen.</summary>
    public const string Listened = "listened";

    /// <summary>An address and a port to which the process has connected.</summary>
    public const string Connected = "connected";

    /// <summary>The name, host and port of a PostgreSQL database in which the process has run a command.</summary>
    public const string Queried = "queried";

    /// <summary>A variable's name and value.</summary>
    public const string Variable = "variable";
}
