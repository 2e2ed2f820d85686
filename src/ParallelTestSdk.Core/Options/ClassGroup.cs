namespace ParallelTestSdk.Core.Options;

/// <summary>A <c>ParallelGroup</c> item. It holds every class that has a matching test.</summary>
/// <param name="MaxAtOnce">The most of its classes that may run at one time, or 0 for no limit.</param>
internal sealed record ClassGroup(
    string Name,
    TestPattern Pattern,
    bool Together,
    bool Alone,
    bool NoSplit,
    int MaxAtOnce
)
{
    /// <summary>ParallelImpact never skips its classes.</summary>
    public bool AlwaysRun { get; init; }

    /// <summary>It limits how its classes are spread over hosts.</summary>
    public bool Restricts => Together || Alone || NoSplit || MaxAtOnce > 0;

    public static ClassGroup Read(ConfigItem item)
    {
        var values = item.Read("Match", "Trait", "Together", "Alone", "NoSplit", "MaxAtOnce", "AlwaysRun");
        var group = new ClassGroup(
            item.Name,
            new TestPattern(values),
            values.Flag("Together"),
            values.Flag("Alone"),
            values.Flag("NoSplit"),
            values.Count("MaxAtOnce", fallback: 0, min: 1, max: WorkerCount.Max)
        )
        {
            AlwaysRun = values.Flag("AlwaysRun"),
        };
        if (group.Pattern.IsEmpty)
        {
            throw item.Bad("names no tests. It accepts Match, Trait or both");
        }

        if (group is { Restricts: false, AlwaysRun: false })
        {
            throw item.Bad("asks for nothing. It accepts Together, Alone, NoSplit, MaxAtOnce or AlwaysRun");
        }

        return group;
    }
}
