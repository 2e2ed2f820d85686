namespace ParallelTestSdk.PackageTests.Harness;

/// <summary>
/// The tests that .ci/run repeats under Wine and on older SDKs. They have this category, and with <c>PTS_COMPACT=1</c>
/// their tables keep only some rows.
/// </summary>
internal static class Compact
{
    public const string Category = "Category";
    public const string Set = "Compact";

    /// <param name="table">Each row starts with a sample's name.</param>
    /// <param name="samples">The compact set has the first row of each.</param>
    public static IEnumerable<object[]> Rows(IEnumerable<object[]> table, params string[] samples)
    {
        var served = table.Where(row => Sdk.Serves((string)row[0]));
        if (Environment.GetEnvironmentVariable("PTS_COMPACT") != "1")
        {
            return served;
        }

        return samples.Where(Sdk.Serves).Select(sample => served.First(row => row[0].Equals(sample)));
    }
}
