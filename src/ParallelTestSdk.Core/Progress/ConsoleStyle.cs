using ParallelTestSdk.Core.Options;

namespace ParallelTestSdk.Core.Progress;

/// <summary>How much of a run the console shows, by the user's choice and by who else writes there.</summary>
/// <param name="Progress">Never <see cref="ProgressStyle.Auto"/>.</param>
internal sealed record ConsoleStyle(ProgressStyle Progress)
{
    /// <summary>Tells the lines of projects that run side by side apart.</summary>
    public string Label { get; init; } = "";

    /// <summary>
    /// MSBuild's terminal logger owns the terminal. It lets us add lines and fill one row, and it shows failures
    /// only at the end.
    /// </summary>
    public bool BesideTerminalLogger { get; init; }

    public double? Interval { get; init; }

    public double? SlowTest { get; init; }

    public int WorkerOffset { get; init; }

    /// <param name="drawn">Whoever prints our lines will draw frames too.</param>
    public static ConsoleStyle For(RunConfig config, RunOptions options, bool drawn) =>
        new(ChooseProgress(config, options.Reports.Progress, drawn))
        {
            Label = new ProjectLabel(config).Name,
            BesideTerminalLogger = new ConsoleFacts(config).GoesThroughTerminalLogger,
            Interval = options.Reports.ProgressInterval,
            SlowTest = options.Reports.SlowTest,
            WorkerOffset = options.WorkerOffset,
        };

    /// <summary>
    /// Whether to draw on a terminal that we can write to. By default we don't where others write to it at moments that
    /// we cannot know: other projects, or a console logger that lists every test. The terminal logger keeps a row for
    /// each project, whoever writes.
    /// </summary>
    public static bool Draws(RunConfig config, Func<string, string?> variable, bool isWindows)
    {
        if (variable("TERM") == "dumb")
        {
            return false;
        }

        var chosen = config.Reader.Keyword("ParallelProgress", ProgressStyle.Auto);
        if (chosen != ProgressStyle.Auto)
        {
            return chosen == ProgressStyle.Live;
        }

        var isCi = !string.IsNullOrEmpty(variable("CI"));
        if (new ConsoleFacts(config).GoesThroughTerminalLogger)
        {
            var asksForLines =
                config.Reader.Text("ParallelProgressInterval") is not null
                && !config.Reader.Is("ParallelProgressInterval", "auto");
            return !isCi && !asksForLines && !IsQuiet(config);
        }

        var hasDefaultVerbosity = Verbosity(config) is "" or "M" or "MINIMAL";
        var othersWrite = ListsTests(config) || config.HasManyFrameworks || config.IsInSolution;

        // On Windows, only Windows Terminal is known to understand the escape sequences.
        var isKnownTerminal = !isWindows || !string.IsNullOrEmpty(variable("WT_SESSION"));
        return hasDefaultVerbosity && !othersWrite && !isCi && isKnownTerminal;
    }

    /// <summary>Whether VSTest's console logger may print the tests that pass too.</summary>
    public static bool ListsTests(RunConfig config) =>
        Verbosity(config) is not ("" or "Q" or "QUIET" or "M" or "MINIMAL")
        || config.Loggers.Contains("console", StringComparison.OrdinalIgnoreCase);

    private static ProgressStyle ChooseProgress(RunConfig config, ProgressStyle chosen, bool drawn)
    {
        if (chosen == ProgressStyle.Off || (chosen == ProgressStyle.Auto && IsQuiet(config)))
        {
            return ProgressStyle.Off;
        }

        return drawn ? ProgressStyle.Live : ProgressStyle.Plain;
    }

    private static bool IsQuiet(RunConfig config) => Verbosity(config) is "Q" or "QUIET";

    private static string Verbosity(RunConfig config) => config.Verbosity.ToUpperInvariant();
}
