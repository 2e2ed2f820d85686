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
            ProgressInterval = Span(options, "ParallelProgressInterval"),
            SlowTest = Span(options, "ParallelSlowTest"),
            Html =
                options.Text(HtmlProperty) is not { } path ? null
                : IsHtmlPath(path) ? path
                : throw options.Bad(HtmlProperty, "the path of a file that ends in .html"),
            Events = options.Flag("ParallelEvents"),
            GitHub = options.Flag("ParallelGitHubReport", true) && options.Is("GitHubActions", "true"),
        };

    /// <summary>The ending keeps a slip, such as <c>true</c> or the name of a project, from overwriting a file.</summary>
    public static bool IsHtmlPath(string path) =>
        Path.GetExtension(path).ToUpperInvariant() is ".HTML" or ".HTM" && !Directory.Exists(path);

    private static double? Span(OptionReader options, string name)
    {
        const string Accepted = $"auto, or {OptionReader.DurationForms} that is more than 0";
        return options.Is(name, "auto")
            ? null
            : options.Seconds(name, Accepted) switch
            {
                0 => throw options.Bad(name, Accepted),
                var seconds => seconds,
            };
    }
}
