namespace ParallelTestSdk.Core.Options;

internal enum ProgressStyle
{
    Auto,
    Live,
    Plain,
    Off,
}

/// <summary>What a run shows and leaves for people and machines.</summary>
internal sealed record ReportOptions
{
    public const string HtmlProperty = "ParallelReport";

    public ProgressStyle Progress { get; init; }

    /// <summary>The seconds between two plain lines, or null for gaps that grow with the run.</summary>
    public double? ProgressInterval { get; init; }

    /// <summary>The seconds after which a running test is named, or null to go by the runtime log.</summary>
    public double? SlowTest { get; init; }

    public string? Html { get; init; }

    /// <summary>The saved run goes to the results folder too.</summary>
    public bool Events { get; init; }

    /// <summary>The run is on GitHub Actions, and the user has not turned its summary and annotations off.</summary>
    public bool GitHub { get; init; }

    public bool IsSet =>
        Html is not null
        || Events
        || GitHub
        || Progress is ProgressStyle.Live or ProgressStyle.Plain
        || (ProgressInterval ?? SlowTest) is not null;

    public static ReportOptions Read(OptionReader options) =>
        new()
        {
            Progress = options.Keyword("ParallelProgress", ProgressStyle.Auto),
            ProgressInterval = ReadSecondsOrAuto(options, "ParallelProgressInterval"),
            SlowTest = ReadSecondsOrAuto(options, "ParallelSlowTest"),
            Html = ReadHtmlPath(options),
            Events = options.Flag("ParallelEvents"),
            GitHub = options.Flag("ParallelGitHubReport", fallback: true) && options.Is("GitHubActions", "true"),
        };

    /// <summary>
    /// The extension is required so that a mistake, such as <c>true</c> or a project's name, cannot overwrite a file.
    /// </summary>
    public static bool IsHtmlPath(string path) =>
        Path.GetExtension(path).ToUpperInvariant() is ".HTML" or ".HTM" && !Directory.Exists(path);

    private static string? ReadHtmlPath(OptionReader options)
    {
        var path = options.Text(HtmlProperty);
        if (path is not null && !IsHtmlPath(path))
        {
            throw options.Bad(HtmlProperty, "the path of a file that ends in .html");
        }

        return path;
    }

    private static double? ReadSecondsOrAuto(OptionReader options, string name)
    {
        if (options.Is(name, "auto"))
        {
            return null;
        }

        return options.PositiveSeconds(name, $"auto, or {OptionReader.DurationForms} that is more than 0");
    }
}
