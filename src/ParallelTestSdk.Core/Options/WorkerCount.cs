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
            return new(Math.Min(cpus, Max), IsAuto: true);
        }

        var count = text.EndsWith('%')
            ? OptionReader.ParseCount(text[..^1].TrimEnd(), 1, 100 * Max) is { } percent
                ? Math.Clamp(cpus * percent / 100, 1, Max)
                : null
            : OptionReader.ParseCount(text, 0, Max);
        return new(
            count
                ?? throw options.Bad(
                    Name,
                    $"auto, a count from 1 to {Max}, a share of the CPUs such as 50%, or 0 for a plain run"
                ),
            IsAuto: false
        );
    }
}
