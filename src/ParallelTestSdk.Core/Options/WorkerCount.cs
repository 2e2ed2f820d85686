namespace ParallelTestSdk.Core.Options;

/// <summary>The value of ParallelWorkers, resolved against the usable CPUs.</summary>
internal sealed record WorkerCount(int Count, bool IsAuto)
{
    public const int Max = 256;

    public static WorkerCount Read(OptionReader options, int cpus)
    {
        const string Name = "ParallelWorkers";
        if (options.Text(Name) is not { } text || options.Is(Name, "auto"))
        {
            return new WorkerCount(Math.Min(cpus, Max), IsAuto: true);
        }

        if (ParseCountOrPercent(text, cpus) is not { } count)
        {
            throw options.Bad(
                Name,
                $"auto, a count from 1 to {Max}, a share of the CPUs such as 50%, or 0 for a plain run"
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
