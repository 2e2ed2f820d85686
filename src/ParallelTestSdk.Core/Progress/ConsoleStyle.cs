using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.Progress;

/// <summary>How much of a run the console shows, by the user's choice and by who else writes there.</summary>
/// <param name="Progress">Never <see cref="ProgressStyle.Auto"/>.</param>
internal sealed record ConsoleStyle(ProgressStyle Progress)
{
    /// <summary>Tells the lines of projects that run side by side apart.</summary>
    public string Label { get; init; } = "";

    /// <summary>A person watches MSBuild's terminal logger, which lets us add lines but not draw, and shows failures only at the end.</summary>
    public bool BesideTerminalLogger { get; init; }

    public double? Interval { get; init; }

    public double? SlowTest { get; init; }

    public int WorkerOffset { get; init; }

    /// <param name="drawn">Whoever prints our lines will draw frames too.</param>
    public static ConsoleStyle For(RunConfig config, RunOptions options, bool drawn) =>
        new(
            options.Reports.Progress switch
            {
                ProgressStyle.Off => ProgressStyle.Off,
                ProgressStyle.Auto when Verbosity(config) is "Q" or "QUIET" => ProgressStyle.Off,
                _ => drawn ? ProgressStyle.Live : ProgressStyle.Plain,
            }
        )
        {
            Label = Words.Safe(config.AssemblyName) + (config.HasManyFrameworks ? $" {config.TargetFramework}" : ""),
            BesideTerminalLogger = config.UsesTerminalLogger,
            Interval = options.Reports.ProgressInterval,
            SlowTest = options.Reports.SlowTest,
            WorkerOffset = options.WorkerOffset,
        };

    /// <summary>
    /// Whether to draw on a terminal that we can write to. Unless told to, we don't where others write there at
    /// moments that we cannot know: other projects, or a console logger that lists every test.
    /// </summary>
    public static bool Draws(RunConfig config, Func<string, string?> variable, bool isWindows) =>
        variable("TERM") != "dumb"
        && config.Reader.Keyword("ParallelProgress", ProgressStyle.Auto) switch
        {
            ProgressStyle.Live => true,
            ProgressStyle.Auto => Verbosity(config) is "" or "M" or "MINIMAL"
                && !ListsTests(config)
                && !config.HasManyFrameworks
                && !config.IsInSolution
                && string.IsNullOrEmpty(variable("CI"))
                && !(isWindows && string.IsNullOrEmpty(variable("WT_SESSION"))),
            _ => false,
        };

    /// <summary>VSTest's console logger may print the tests that pass too.</summary>
    public static bool ListsTests(RunConfig config) =>
        Verbosity(config) is not ("" or "Q" or "QUIET" or "M" or "MINIMAL")
        || config.Loggers.Contains("console", StringComparison.OrdinalIgnoreCase);

    private static string Verbosity(RunConfig config) => config.Verbosity.ToUpperInvariant();
}
