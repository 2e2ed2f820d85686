namespace ParallelTestSdk.Runner.VSTest.Selectors;

/// <summary>A batch as a host's adapter understands it: a filter, and changes to the run settings.</summary>
internal sealed record Share(string? Filter, IReadOnlyList<(string Path, string Value)> Settings)
{
    public static Share Unfiltered { get; } = new(Filter: null, Settings: []);

    /// <summary>The added settings come last, and so replace earlier ones of the same path.</summary>
    public Share WithSettings(IEnumerable<(string Path, string Value)> added) => new(Filter, [.. Settings, .. added]);

    /// <summary>For the log. It leaves out the text, in which a row's arguments may be an escaped password.</summary>
    public string DescribeSelection()
    {
        if (Filter is not null)
        {
            return $"a filter of {Filter.Length} characters";
        }

        foreach (var (path, value) in Settings)
        {
            if (path == NUnitWhere.SettingPath)
            {
                return $"an NUnit.Where of {value.Length} characters";
            }
        }

        return "no filter of ours";
    }
}
