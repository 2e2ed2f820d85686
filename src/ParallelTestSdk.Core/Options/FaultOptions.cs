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

    public int Retries { get; init; }

    /// <summary>The cap on a run's retries, or null for one that fits the suite's size.</summary>
    public int? RetryLimit { get; init; }

    public IReadOnlyList<RetryRule> Rules { get; init; } = [];

    /// <summary>The type names of the user's own handlers.</summary>
    public IReadOnlyList<string> Handlers { get; init; } = [];

    public bool FailOnFlaky { get; init; }

    public int FailFast { get; init; }

    public double? TestTimeout { get; init; }

    public LastFailed LastFailed { get; init; }

    public QuarantineOptions? Quarantine { get; init; }

    public bool MayRetry => Retries + Rules.Count + Handlers.Count > 0;

    public bool IsSet =>
        MayRetry || FailFast > 0 || TestTimeout is not null || LastFailed != LastFailed.Off || Quarantine is not null;

    public int RetryLimitFor(int tests) => RetryLimit ?? Math.Max(20, tests / 10);

    public static FaultOptions Read(RunConfig config, OptionReader options) =>
        new()
        {
            Retries = options.Count("ParallelRetries", 0, 0, MaxRetries),
            RetryLimit = options.Text("ParallelRetryLimit") is null
                ? null
                : options.Count("ParallelRetryLimit", 0, 0, 1_000_000),
            Rules = config.ItemsOf("ParallelRetryRule").ConvertAll(RetryRule.Read),
            Handlers = config.ItemsOf("ParallelRetryHandler").ConvertAll(item => item.Name),
            FailOnFlaky = options.Flag("ParallelFailOnFlaky"),
            FailFast = options.Count("ParallelFailFast", 0, 0, 1_000_000),
            TestTimeout = options.Limit("ParallelTestTimeout", null),
            LastFailed = options.Keyword("ParallelLastFailed", LastFailed.Off),
            Quarantine = QuarantineOptions.Read(options, ReadQuarantineFields(config)),
        };

    private static Dictionary<string, string> ReadQuarantineFields(RunConfig config)
    {
        var fields = new Dictionary<string, string>();
        config
            .ItemsOf("ParallelQuarantineField")
            .ForEach(item => fields[item.Name] = item.Read("Value").Text("Value") ?? "");
        return fields;
    }
}
