namespace ParallelTestSdk.Core.Options;

/// <summary>The value of ParallelWorkers, resolved against the usable CPUs.</summary>
/// <param name="Count">The most workers that the run may have.</param>
/// <param name="IsAuto">How many of them run is ours to choose: the value is <c>auto</c> or <c>fastest</c>.</param>
internal sealed record WorkerCount(int Count, bool IsAuto)
{
    public const int Max = 256;

    private const int FastestPerCpu = 8;

    /// <summary>Each possible worker may need a database, so only more CPUs raise the count above this.</summary>
    private const int FastestMax = 64;

    public bool IsFastest { get; init; }

    public static WorkerCount Fastest(int cpus)
    {
        var count = Math.Max(cpus, Math.Min(FastestPerCpu * cpus, FastestMax));
        return new WorkerCount(Math.Min(count, Max), IsAuto: true) { IsFastest = true };
    }

    public static WorkerCount Read(OptionReader options, int cpus)
    {
        const string Name = "ParallelWorkers";
        if (options.Text(Name) is not { } text || options.Is(Name, "auto"))
        {
            return new WorkerCount(Math.Min(cpus, Max), IsAuto: true);
        }

        if (options.Is(Name, "fastest"))
        {
            return Fastest(cpus);
        }

        if (ParseCountOrPercent(text, cpus) is not { } count)
        {
            throw options.Bad(
                Name,
                $"auto, fastest, a count from 1 to {Max}, a share of the CPUs such as 50%, or 0 for a plain run"
            );
        }

        return new WorkerCount(count, IsAuto: false);
    }

    private static int? ParseCountOrPercent(string text, int cpus)
    {
        if (!text.EndsWith('%'))
        {
            return OptionReader.ParseCount(text, min: 0, max: Max);
        }

        if (OptionReader.ParseCount(text[..^1].TrimEnd(), min: 1, max: 100 * Max) is not { } percent)
        {
            return null;
        }

        return Math.Clamp(cpus * percent / 100, 1, Max);
    }
}
