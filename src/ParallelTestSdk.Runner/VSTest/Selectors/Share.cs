namespace ParallelTestSdk.Runner.VSTest.Selectors;

/// <summary>A batch as a host's adapter understands it: a filter, and changes to the run settings.</summary>
internal sealed record Share(string? Filter, IReadOnlyList<(string Path, string Value)> Settings)
{
    private const int MaxLoggedLength = 400;

    public static Share Unfiltered { get; } = new(Filter: null, Settings: []);

    /// <summary>For the log. A filter may name thousands of tests, so only its start is given.</summary>
    public string DescribeSelection()
    {
        if (Filter is not null)
        {
            return $"the filter {Shorten(Filter)}";
        }

        foreach (var (path, value) in Settings)
        {
            if (path == NUnitWhere.SettingPath)
            {
                return $"NUnit.Where {Shorten(value)}";
            }
        }

        return "no filter of ours";
    }

    private static string Shorten(string text) =>
        text.Length <= MaxLoggedLength ? text : $"{text[..MaxLoggedLength]}... ({text.Length} characters)";
}
