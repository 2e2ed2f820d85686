namespace ParallelTestSdk.Core.Options;

internal enum LastFailed
{
    Off,
    First,
    Only,
}

/// <summary>What a run does about tests that fail or hang.</summary>
internal sealed record FaultOptions
{
    public const int MaxRetries = 100;

    private const int MaxCount = 1_000_000;
    private const int MinDefaultRetryLimit = 20;

    public int Retries { get; init; }

    /// <summary>The cap on a run's retries, or null for one that fits the suite's size.</summary>
    public int? RetryLimit { get; init; }

    public IReadOnlyList<RetryRule> Rules { get; init; } = [];

    /// <summary>The type names of the user's own handlers.</summary>
    public IReadOnlyList<string> Handlers { get; init; } = [];

    public bool FailOnFlaky { get; init; }

    /// <summary>The number of failures after which the run stops, or 0 for no limit.</summary>
    public int FailFast { get; init; }

    /// <summary>The user has set it, perhaps to 0, and so overrides any <see cref="StopSetting"/>.</summary>
    public bool FailFastIsSet { get; init; }

    public double? TestTimeout { get; init; }

    public LastFailed LastFailed { get; init; }

    public QuarantineOptions? Quarantine { get; init; }

    public bool MayRetry => Retries + Rules.Count + Handlers.Count > 0;

    public bool IsSet =>
        MayRetry || FailFastIsSet || TestTimeout is not null || LastFailed != LastFailed.Off || Quarantine is not null;

    public int RetryLimitFor(int tests) => RetryLimit ?? Math.Max(MinDefaultRetryLimit, tests / 10);

    public static FaultOptions Read(RunConfig config, OptionReader options) =>
        new()
        {
            Retries = options.Count("ParallelRetries", fallback: 0, min: 0, max: MaxRetries),
            RetryLimit = options.Text("ParallelRetryLimit") is null
                ? null
                : options.Count("ParallelRetryLimit", fallback: 0, min: 0, max: MaxCount),
            Rules = config.ItemsOf("ParallelRetryRule").ConvertAll(RetryRule.Read),
            Handlers = config.ItemsOf("ParallelRetryHandler").ConvertAll(item => item.Name),
            FailOnFlaky = options.Flag("ParallelFailOnFlaky"),
            FailFast = options.Count("ParallelFailFast", fallback: 0, min: 0, max: MaxCount),
            FailFastIsSet = options.Text("ParallelFailFast") is not null,
            TestTimeout = options.Limit("ParallelTestTimeout", fallback: null),
            LastFailed = options.Keyword("ParallelLastFailed", LastFailed.Off),
            Quarantine = QuarantineOptions.Read(options, ReadQuarantineFields(config)),
        };

    private static Dictionary<string, string> ReadQuarantineFields(RunConfig config)
    {
        var fields = new Dictionary<string, string>();
        foreach (var item in config.ItemsOf("ParallelQuarantineField"))
        {
            fields[item.Name] = item.Read("Value").Text("Value") ?? "";
        }

        return fields;
    }
}
