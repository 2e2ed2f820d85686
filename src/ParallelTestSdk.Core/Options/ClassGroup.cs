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
    public static ClassGroup Read(ConfigItem item)
    {
        var values = item.Read("Match", "Trait", "Together", "Alone", "NoSplit", "MaxAtOnce");
        var group = new ClassGroup(
            item.Name,
            new TestPattern(values),
            values.Flag("Together"),
            values.Flag("Alone"),
            values.Flag("NoSplit"),
            values.Count("MaxAtOnce", fallback: 0, min: 1, max: WorkerCount.Max)
        );
        if (group.Pattern.IsEmpty)
        {
            throw item.Bad("names no tests. It accepts Match, Trait or both");
        }

        if (group is { Together: false, Alone: false, NoSplit: false, MaxAtOnce: 0 })
        {
            throw item.Bad("asks for nothing. It accepts Together, Alone, NoSplit or MaxAtOnce");
        }

        return group;
    }
}
